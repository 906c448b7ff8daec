import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { reply, startApi } from '../support/api-server.js';
import { withGalley } from '../support/stack.js';
import {
  code,
  echo,
  forEach,
  http,
  pathOf,
  resultOf,
  untilAsked,
  waitFor,
} from '../support/steps.js';
import { RECIPES } from '../support/workspace.js';

let model, acme;
withGalley((stack) => ({ model, acme } = stack), { GALLEY_OUTBOUND_ALLOW: '127.0.0.1' });

const FAIL = code('throw new Error("not yet")');
const retry = (run, body = {}) => acme.post(`${pathOf(run)}/retry?wait=20`, body);

async function retryWith(run, steps) {
  await acme.put(`${RECIPES}/${run.recipe_id}`, await acme.draft(steps));
  return retry(run, { version: 'latest' });
}

it('keeps a payment whose input comes out the same, and sends a changed one with a new key', async () => {
  const api = await startApi();
  const pay = http('POST', api.url, { body: { amount: '{steps.s1.output}', run: '{run.id}' } });
  const first = await acme.run(await acme.recipe([code('return 500'), pay, FAIL]));
  const stoppedEarly = await retryWith(first, [FAIL, pay, FAIL]);
  const same = await retryWith(stoppedEarly, [code('return 500 // with a comment'), pay, FAIL]);
  expect(same.step_results.map(({ reused }) => reused)).toEqual([false, true, false]);

  await retryWith(same, [code('return 5'), pay]);
  expect(api.requests.map(({ json }) => json.amount)).toEqual([500, 5]);
  expect(api.requests[0].key).not.toBe(api.requests[1].key);
});

it("keeps the key of a request that holds the run's id", async () => {
  const api = await startApi(() => reply(400));
  await retry(await acme.run(await acme.recipe([http('POST', api.url, { body: '{run.id}' })])));

  expect(api.requests.map(({ key }) => key)).toEqual([expect.any(String), api.requests[0].key]);
});

it('sends nothing again after an unknown outcome, however the step is changed', async () => {
  const api = await startApi(() => reply(502));
  const send = (fields) => http('POST', api.url, {}, { at_most_once: true, ...fields });
  const run = await acme.run(await acme.recipe([send()]));

  expect((await retryWith(run, [send({ accept_status: [409] })])).error_code).toBe(
    'outcome_unknown',
  );
  expect(api.requests).toHaveLength(1);
});

it("does not replay a model's calls for an input that has changed", async () => {
  const api = await startApi();
  await acme.post('/api/http-tools', {
    name: 'refund',
    request: { method: 'POST', url: `${api.url}/{args.order}` },
  });
  const { id: agent_id } = await acme.agent();
  await acme.put(`/api/agents/${agent_id}/tools`, {
    tools: ['http:refund'],
    requires_approval: ['http:refund'],
  });
  for (const order of ['WRONG', 'RIGHT'])
    model.on(`Refund ${order}`, { tool_calls: [['refund', { order }]] }, 'Done');
  const ask = { agent_id, prompt_template: 'Refund {steps.s1.output}' };
  const run = await acme.execute(await acme.recipe([echo('WRONG'), ask]));
  await untilAsked(acme, run);
  await acme.post(`${pathOf(run)}/cancel`);
  await acme.put(`${RECIPES}/${run.recipe_id}`, await acme.draft([echo('RIGHT'), ask]));

  const retried = await acme.post(`${pathOf(run)}/retry`, { version: 'latest' });
  expect(await untilAsked(acme, retried)).toMatchObject([{ arguments: { order: 'RIGHT' } }]);
});

it('gives a changed wait the event that it had taken', async () => {
  const run = await acme.execute(await acme.recipe([waitFor('paid', 1), FAIL]));
  await acme.post('/api/events', { name: 'paid', key: 1, data: 'yes' });

  expect(resultOf(await retryWith(await acme.outcomeOf(run), [waitFor('paid')])).data).toBe('yes');
});

it('redoes only the failed items of a run that completed', async () => {
  const broken = new Set(['/1']);
  const api = await startApi(({ path }) => (broken.delete(path) ? reply(404) : path));
  const run = await acme.run(
    await acme.recipe([
      forEach([0, 1, 2], [http('GET', `${api.url}/{item}`)], { on_item_error: 'continue' }),
    ]),
  );
  const mended = await retry(run);

  expect(resultOf(mended)).toMatchObject({
    results: [{ body: '/0' }, { body: '/1' }, { body: '/2' }],
    failed: [],
  });
  expect(api.requests).toHaveLength(4);
  expect((await acme.refusal('POST', `${pathOf(mended)}/retry`)).status).toBe(409);
});

it('lets a loop finish when a step beside it fails', async () => {
  const api = await startApi(() => sleep(500));
  const steps = [
    forEach([1, 2], [http('POST', api.url, {}, { at_most_once: true })]),
    http('GET', `${api.url}/{input.missing}`),
  ];
  const run = await acme.run(await acme.recipe(steps, { execution_config: { mode: 'parallel' } }));

  expect([run.status, ...run.step_results.map(({ status }) => status)]).toEqual([
    'failed',
    'completed',
    'failed',
  ]);
});
