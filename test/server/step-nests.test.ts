import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { startApi } from '../support/api-server.js';
import { withGalley } from '../support/stack.js';
import { placesOf, stepNests, toSteps } from '../support/step-nests.js';
import { pathOf } from '../support/steps.js';
import { RECIPES } from '../support/workspace.js';

let galley, model, acme;
withGalley((stack) => ({ galley, model, acme } = stack), {
  GALLEY_OUTBOUND_ALLOW: '127.0.0.1',
  GALLEY_LEASE_SECONDS: '2',
});

const CASES = Number(process.env.NESTS ?? 30);
const KILLS = 2;

const cases = fc.record({
  nest: stepNests,
  mode: fc.constantFrom('sequential', 'parallel'),
  /** Milliseconds before each cancel, which a retry follows. */
  cancels: fc.array(fc.nat(2500), { maxLength: 2 }),
  eventDelays: fc.array(fc.nat(3000), { minLength: 5, maxLength: 5 }),
});

/** As a careful client does it: again and again with one key, until Galley answers. */
async function insist(method, path, body = undefined) {
  const headers = { 'idempotency-key': crypto.randomUUID() };
  for (;;) {
    const answer = await acme.send(method, path, body, headers).catch(() => ({ status: 503 }));
    expect(answer.status).not.toBe(500);
    if (answer.status < 500) return answer;
    await sleep(100);
  }
}

async function runToItsEnd(recipe, { nest, cancels, eventDelays }, place) {
  let run = (await insist('POST', `${RECIPES}/${recipe}/execute`, { input_data: { place } })).body;
  const events = placesOf(nest, place).filter(({ kind }) => kind === 'event');
  const sending = events.map(({ place: key }, index) =>
    sleep(eventDelays[index % 5]).then(() =>
      insist('POST', '/api/events', { name: 'nest', key, data: key }),
    ),
  );
  for (const delay of cancels) {
    await sleep(delay);
    await insist('POST', `${pathOf(run)}/cancel`);
    const retried = await insist('POST', `${pathOf(run)}/retry`, {});
    if (retried.status === 202) run = retried.body;
  }
  await Promise.all(sending);
  for (; !run.completed_at; await sleep(200)) {
    const { items } = (
      await insist('GET', `/api/approvals?status=pending&execution_id=${run.execution_id}`)
    ).body;
    for (const { id } of items) await insist('POST', `/api/approvals/${id}/approve`, {});
    run = (await insist('GET', pathOf(run))).body;
  }
  return run;
}

it(
  'finishes each step of any nest once, through crashes, cancels and racing events',
  { timeout: 600_000 },
  async () => {
    let answers = 0;
    const finished = new Set();
    const late = [];
    const answer = (place) => (finished.has(place) && late.push(place), answers++);
    const api = await startApi(({ path }) => {
      const [, what, place] = path.split('/');
      return what === 'call' ? answer(place) : void finished.add(place);
    });
    model.on('Nest', ({ prompt }) => String(answer(prompt.slice(5))));
    await acme.post('/api/http-tools', {
      name: 'call',
      request: { method: 'POST', url: `${api.url}/call/{args.place}` },
    });
    const saveRecipe = async (steps, mode) =>
      (await acme.post(RECIPES, { name: 'Nest', steps, execution_config: { mode } })).id;
    const world = { url: api.url, agentId: (await acme.agent()).id, saveRecipe };
    const drawn = fc.sample(cases, CASES);
    const recipes = [];
    for (const { nest, mode } of drawn)
      recipes.push(await saveRecipe(await toSteps(nest, world), mode));

    const running = Promise.all(
      drawn.map((each, index) => runToItsEnd(recipes[index], each, `c${index}`)),
    );
    for (let kills = 0; kills < KILLS; kills++)
      await sleep(1500).then(() => galley.killAndRestart());
    const runs = await running;

    const places = drawn.flatMap(({ nest }, index) => placesOf(nest, `c${index}`));
    expect(new Set(places.map(({ kind }) => kind)).size).toBe(10);
    expect(runs.map(({ error_message }) => error_message).filter(Boolean)).toEqual([]);
    expect([...finished].sort()).toEqual(places.map(({ place }) => place).sort());
    expect(late).toEqual([]);
    // A request may be repeated, but then with the same value and the same key.
    for (const what of ['/done', '/call']) {
      const requests = api.to(what);
      const placesSeen = new Set(requests.map(({ path }) => path.split('/')[2])).size;
      expect([
        new Set(requests.map(({ path, key }) => path + key)).size,
        new Set(requests.map(({ key }) => key)).size,
      ]).toEqual([placesSeen, placesSeen]);
    }
    expect(
      await galley.sql(`SELECT execution_id FROM executions WHERE completed_at IS NULL OR due_at IS NOT NULL
      UNION SELECT execution_id FROM execution_waits UNION SELECT execution_id FROM approvals WHERE status = 'pending'`),
    ).toEqual([]);
  },
);
