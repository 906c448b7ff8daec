import { Webhook } from 'standardwebhooks';
import { expect, it } from 'vitest';
import { startReceiver } from '../support/receiver.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

const ENDPOINTS = '/api/webhook-endpoints';

let galley, model;
withGalley((stack) => ({ galley, model } = stack), { GALLEY_OUTBOUND_ALLOW: '127.0.0.1' });

async function subscribe(...events) {
  const [acme, receiver] = [await galley.newWorkspace(), await startReceiver()];
  const endpoint = await acme.post(ENDPOINTS, { url: receiver.url, events });
  const path = `${ENDPOINTS}/${endpoint.id}`;
  const untilAttempts = (count) =>
    until(async () => {
      const [delivery] = (await acme.get(`${path}/deliveries`)).items;
      return delivery?.attempts.length === count && delivery;
    });
  return { acme, receiver, endpoint, path, untilAttempts };
}

it('sends a delivery that the standardwebhooks package verifies', async () => {
  const { acme, receiver, endpoint, path } = await subscribe('execution.completed');
  const run = await acme.run(await acme.recipe(['grüß 世界']));
  const [{ body, headers }] = await receiver.untilSent(1);

  expect(new Webhook(endpoint.secret).verify(body, headers)).toMatchObject({
    type: 'execution.completed',
    data: { execution_id: run.execution_id, output_data: { final_output: 're: grüß 世界' } },
  });
  expect(() => new Webhook(endpoint.secret).verify(`${body} `, headers)).toThrow();
  expect(
    JSON.stringify([await acme.get(path), await galley.sql('TABLE webhook_endpoints')]),
  ).not.toContain(endpoint.secret);
});

it("sends the events that an endpoint wants, and none of another workspace's", async () => {
  const { acme, receiver, path } = await subscribe(
    'execution.failed',
    'execution.waiting',
    'execution.low_quality',
    'execution.cancelled',
  );
  const other = await galley.newWorkspace();
  model.on('fail', { status: 400 });
  await other.run(await other.recipe(['fail']));
  await acme.run(await acme.recipe(['fine']));
  await acme.run(await acme.recipe(['fail']));
  const gated = await acme.execute(
    await acme.recipe([{ prompt_template: 'x', requires_approval: true }]),
  );
  await acme.untilStatus(gated, 'waiting');
  await acme.post(`${RECIPES}/executions/${gated.execution_id}/cancel`);

  const events = (await receiver.untilSent(4)).map(({ event }) => event);
  expect(events.map(({ type }) => type.slice(10)).sort()).toEqual([
    'cancelled',
    'failed',
    'low_quality',
    'waiting',
  ]);
  expect(events.find(({ type }) => type === 'execution.waiting').data.waiting_steps).toEqual([
    's1',
  ]);
  await acme.put(path, { enabled: false });
  await acme.run(await acme.recipe(['fail']));
  expect((await acme.get(`${path}/deliveries`)).total).toBe(4);
});

it('tries again after 1, 5, 30, 120 and 720 minutes, gives up, and redelivers on request', async () => {
  const { acme, receiver, path, untilAttempts } = await subscribe('execution.completed');
  receiver.status = 307;
  await acme.run(await acme.recipe(['done']));
  const waits = [];
  for (let count = 1; count <= 5; count++) {
    const { id, next_attempt_at, attempts } = await untilAttempts(count);
    waits.push(Math.round((new Date(next_attempt_at) - new Date(attempts.at(-1).at)) / 60_000));
    await galley.sql('UPDATE event_deliveries SET due_at = now() WHERE id = $1', [id]);
  }
  const givenUp = await untilAttempts(6);
  expect(waits).toEqual([1, 5, 30, 120, 720]);
  expect(givenUp).toMatchObject({ status: 'failed', next_attempt_at: null });

  receiver.status = 200;
  await acme.post(`${path}/deliveries/${givenUp.id}/redeliver`);
  expect((await untilAttempts(7)).status).toBe('delivered');
  expect(receiver.requests.map(({ headers }) => headers['webhook-id'])).toEqual(
    Array(7).fill(givenUp.event_id),
  );
});

it('commits an event with the change that it tells of, or neither', async () => {
  const { acme, receiver } = await subscribe('execution.cancelled');
  const run = await acme.execute(
    await acme.recipe([{ prompt_template: 'x', requires_approval: true }]),
  );
  await acme.untilStatus(run, 'waiting');
  const cancel = () => acme.send('POST', `${RECIPES}/executions/${run.execution_id}/cancel`);

  await galley.sql('ALTER TABLE event_deliveries ADD CONSTRAINT broken CHECK (false) NOT VALID');
  await cancel();
  await galley.sql('ALTER TABLE event_deliveries DROP CONSTRAINT broken');
  expect((await acme.execution(run)).status).toBe('waiting');

  await cancel();
  expect(await receiver.untilSent(1)).toHaveLength(1);
});

it('refuses a private address that the operator has not allowed', async () => {
  const acme = await galley.newWorkspace();
  const body = { url: 'http://127.0.0.2/hook', events: ['execution.failed'] };
  expect(await acme.refusal('POST', ENDPOINTS, body)).toMatchObject({ status: 400, param: 'url' });
});
