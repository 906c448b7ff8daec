import { expect, it } from 'vitest';
import { startApi } from '../support/api-server.js';
import { openStream } from '../support/event-stream.js';
import { TENANT_SECRET } from '../support/secrets.js';
import { withGalley } from '../support/stack.js';
import { code, forEach, http, pathOf, resultOf, untilAsked, waitFor } from '../support/steps.js';

let model, acme;
withGalley((stack) => ({ model, acme } = stack), { GALLEY_OUTBOUND_ALLOW: '127.0.0.1' });

it('fetches an order, drafts a reply, lets a person edit it, sends it, and waits for the answer', async () => {
  const shop = await startApi(({ path }) => ({ id: path.split('/')[2], item: 'lamp' }));
  const desk = await startApi();
  await acme.put('/api/secrets/SHOP', { value: TENANT_SECRET, allowed_hosts: [shop.host] });
  const recipe = await acme.recipe([
    http('GET', `${shop.url}/orders/{input.order_id}`, {
      headers: { Authorization: 'Bearer {secrets.SHOP}' },
    }),
    'Answer {input.text} about {steps.s1.output.body}',
    { kind: 'human', message: 'Send this?', value: '{steps.s2.output}' },
    http('POST', `${desk.url}/replies`, {
      body: { text: '{steps.s3.output}', ticket: '{input.ticket_id}' },
    }),
    waitFor('ticket.replied', '{input.ticket_id}', { timeout_seconds: 259_200 }),
  ]);
  expect(recipe.warnings).toEqual([]);
  const run = await acme.execute(recipe, {
    order_id: 'A7',
    text: 'Where is it?',
    ticket_id: 48213,
  });

  const [approval] = await untilAsked(acme, run);
  expect(approval).toMatchObject({
    kind: 'human',
    step_id: 's3',
    message: 'Send this?',
    value: 're: Answer Where is it? about {"id":"A7","item":"lamp"}',
  });
  expect(shop.requests[0].headers.authorization).toBe(`Bearer ${TENANT_SECRET}`);
  await acme.post(`/api/approvals/${approval.id}/approve`, { value: 'It ships today.' });
  await desk.untilSent('/replies');
  const waiting = await acme.untilStatus(run, 'waiting');
  expect(desk.requests.map(({ json }) => json)).toEqual([
    { text: 'It ships today.', ticket: 48213 },
  ]);
  expect(waiting.step_results[4]).toMatchObject({
    status: 'waiting',
    input: { event: { name: 'ticket.replied', key: 48213 } },
    waiting_for: { type: 'event' },
  });

  const sent = await acme.send('POST', '/api/events', {
    name: 'ticket.replied',
    key: '48213',
    data: { text: 'Thanks' },
  });
  expect([sent.status, sent.body.woken]).toEqual([202, 1]);
  const ended = await acme.outcomeOf(run);
  expect(resultOf(ended)).toEqual({ timed_out: false, data: { text: 'Thanks' } });
  expect(ended.quality.grade).toBe('A');
  expect(ended.step_results[0].input.headers.authorization).toBe('Bearer {secrets.SHOP}');
  expect(model.callsFor('Answer')).toHaveLength(1);

  const events = await (await openStream(acme, `${pathOf(run)}/events`)).ended;
  expect(events.filter(({ data }) => data.step_id === 's3').map(({ event }) => event)).toEqual([
    'step.started',
    'step.waiting',
    'step.approved',
    'step.completed',
  ]);
});

it('runs steps for each item, and lists them under their paths', async () => {
  const { id: agent_id } = await acme.agent();
  const recipe = await acme.recipe([
    code('return input.names.map((name) => ({ name }))', { names: '{input.names}' }),
    forEach('{steps.s1.output}', [
      { agent_id, prompt_template: 'Greet {item.name}, number {index}' },
    ]),
  ]);
  const run = await acme.run(recipe, { names: ['Ada', 'Bo'] });

  expect(resultOf(run)).toEqual({
    results: ['re: Greet Ada, number 0', 're: Greet Bo, number 1'],
    failed: [],
  });
  expect(run.usage.total_tokens).toBe(30);
  expect(model.callsFor('Greet Ada')[0].body.messages).toHaveLength(1);
  expect((await acme.get(`${pathOf(run)}/steps`)).items.map(({ path }) => path)).toEqual([
    's1',
    's2',
    's2[0].i1',
    's2[1].i1',
  ]);
  expect((await acme.get(`/api/workflow-recipes/${recipe.id}/executions`)).total).toBe(1);
});
