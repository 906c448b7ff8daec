import { afterAll, beforeAll, expect, it } from 'vitest';
import { Galley } from '../support/galley.js';
import { RECIPES } from '../support/workspace.js';

let galley;
beforeAll(async () => {
  galley = await Galley.start();
});
afterAll(() => galley.stop());

it.each(['/', '/recipes/7/edit', '/admin/prompts'])(
  'serves the console at %s, under a strict policy',
  async (path) => {
    const { status, headers, text } = await galley.as().send('GET', path);
    const policy = headers.get('content-security-policy');
    expect(status).toBe(200);
    expect(policy).toContain("script-src 'self';");
    expect(policy).not.toContain('unsafe');
    expect(text).toContain(`content="${/'nonce-(.+?)'/.exec(policy)[1]}"`);
  },
);

it('serves its files compressed if asked, and for keeps', async () => {
  const [script] = /\/assets\/[\w-]+\.js/.exec(await galley.as().get('/'));
  const gzipped = await galley.as().send('GET', script, undefined, { 'accept-encoding': 'gzip' });
  const plain = await galley.as().send('GET', script, undefined, { 'accept-encoding': 'identity' });
  expect([gzipped, plain].map(({ headers }) => headers.get('content-encoding'))).toEqual([
    'gzip',
    null,
  ]);
  expect(gzipped.text).toBe(plain.text);
  expect(gzipped.headers.get('cache-control')).toContain('immutable');
});

it.each([
  '/api/nothing',
  '/v1/nothing',
  '/webhooks/nothing',
  '/nothing',
  '/assets/nothing.js',
  '/assets/..%2F..%2Fapps%2Fserver%2Fsrc%2Fcli.js',
])('answers %s with the JSON 404', async (path) => {
  expect(await galley.as().refusal('GET', path)).toMatchObject({
    status: 404,
    message: expect.any(String),
  });
});

it("counts a workspace's own runs by day", async () => {
  const [acme, other] = [await galley.newWorkspace(), await galley.newWorkspace()];
  const recipe = await acme.recipe(['{input.text}']);
  const old = await acme.run(recipe, { text: 'One.' });
  await acme.run(recipe, { text: 'Two.' });
  await acme.run(recipe, {});
  await galley.sql(
    `UPDATE executions SET created_at = created_at - interval '48 hours' WHERE execution_id = $1`,
    [old.execution_id],
  );

  expect((await acme.get(`${RECIPES}/executions/stats?days=3`)).by_day).toMatchObject([
    { runs: 1, completed: 1, failed: 0 },
    { runs: 0, completed: 0, failed: 0 },
    { runs: 2, completed: 1, failed: 1, day: old.created_at.slice(0, 10) },
  ]);
  expect((await other.get(`${RECIPES}/executions/stats?days=1`)).by_day).toMatchObject([
    { runs: 0 },
  ]);
  expect(await acme.refusal('GET', `${RECIPES}/executions/stats?days=0`)).toMatchObject({
    status: 400,
    param: 'days',
  });
});
