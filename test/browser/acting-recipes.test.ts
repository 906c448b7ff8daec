import { afterAll, afterEach, beforeAll, beforeEach, expect, it } from 'vitest';
import { startApi } from '../support/api-server.js';
import { Galley } from '../support/galley.js';
import { ModelServer } from '../support/model-server.js';
import { TENANT_SECRET } from '../support/secrets.js';
import {
  code,
  echo,
  forEach,
  http,
  repeat,
  resultOf,
  untilAsked,
  waitFor,
} from '../support/steps.js';
import { RECIPES } from '../support/workspace.js';
import { withBrowser } from './browser.js';

const newTab = withBrowser();
let model, galley, acme, tab, page;

beforeAll(async () => {
  model = await ModelServer.start();
  galley = await Galley.start({ ...model.env, GALLEY_OUTBOUND_ALLOW: '127.0.0.1' });
});
beforeEach(async () => {
  acme = await galley.newWorkspace();
  tab = await newTab(galley.url);
  ({ page } = tab);
});
afterEach(async () => {
  expect(tab.errors).toEqual([]);
  await page.close();
});
afterAll(() => Promise.all([galley.stop(), model.stop()]));

const formOf = (number) => page.getByRole('group', { name: `Step ${number}`, exact: true });
const stepOf = (name) => page.getByLabel(`Step ${name}`, { exact: true });
const runIs = (status) => tab.sees(status, page.getByLabel('Status of the run'));
const pressIn = (within, name) => within.getByRole('button', { name, exact: true }).click();

it('builds the ticket flow, runs it, and sends the draft as it was edited in the inbox', async () => {
  const shop = await startApi(({ path }) => ({ id: path.split('/')[2], item: 'lamp' }));
  const desk = await startApi();
  await acme.agent({ name: 'Writer' });
  await tab.signIn(acme.key, '/settings/secrets');
  await tab.open('Add a secret');
  await tab.fill({ Name: 'SHOP', Value: TENANT_SECRET, 'Allowed hosts': shop.host });
  await tab.finish('Save');
  await tab.sees('{secrets.SHOP}');
  await tab.inspectBoth('secrets');
  expect(await page.content()).not.toContain(TENANT_SECRET);

  await page.goto('/recipes/new');
  await tab.fill({ Name: 'Answer a ticket' });
  await tab.press('Next');
  const steps = [
    {
      'Step name': 'order',
      Kind: 'HTTP request',
      URL: `${shop.url}/orders/{input.order_id}`,
      Headers: 'Authorization: Bearer ',
    },
    { 'Step name': 'draft', Agent: 'Writer', Prompt: 'Answer {{ input.text }} about ' },
    { 'Step name': 'review', Kind: 'Ask a person', Question: 'Send this?', 'Value to edit': '' },
    {
      'Step name': 'send',
      Kind: 'HTTP request',
      Method: 'POST',
      URL: `${desk.url}/replies`,
      Body: '{"text": "{steps.review.output}"}',
    },
    {
      'Step name': 'answer',
      Kind: 'Wait',
      'Wait for': 'An event',
      'Event name': 'ticket.replied',
      'Event key': '{input.order_id}',
      'Seconds to wait at most': '259200',
    },
  ];
  const inserted = ['{secrets.SHOP}', '{steps.order.output.body}', '{steps.draft.output}'];
  for (const [index, fields] of steps.entries()) {
    if (index > 0) await tab.press('Add a step');
    await tab.fill(fields, formOf(index + 1));
    if (inserted[index]) await pressIn(formOf(index + 1), inserted[index]);
  }
  await tab.press('Next');
  await tab.press('Next');
  await tab.press('Save recipe');
  await tab.sees('with 1 warning');
  await tab.sees('{input.text}', formOf(2).locator('.notice'));
  await tab.inspectBoth('editor ticket flow');
  await tab.fill({ Prompt: 'Answer {input.text} about {steps.order.output.body}' }, formOf(2));
  await tab.press('Save recipe');

  await tab.open('Run');
  await tab.fill({ Input: '{"order_id": "A7", "text": "Where is it?"}' });
  await tab.finish('Start the run');
  await tab.sees('Send this?', stepOf('review'));
  await tab.sees('authorization: Bearer {secrets.SHOP}', stepOf('order'));
  await tab.sees('Response: status 200', stepOf('order'));
  await tab.inspectBoth('run ticket flow');
  expect(shop.requests[0].headers.authorization).toBe(`Bearer ${TENANT_SECRET}`);

  await tab.follow('Approvals 1');
  await page.getByRole('heading', { name: 'Approvals' }).waitFor();
  expect(await tab.field('Value').inputValue()).toBe(
    're: Answer Where is it? about {"id":"A7","item":"lamp"}',
  );
  await tab.fill({ Value: '{"It": "ships today"}\nAnn', Comment: 'Shorter' });
  await tab.inspectBoth('inbox');
  await tab.press('Approve');
  await tab.sees('Nothing waits for a person.');
  await desk.untilSent('/replies');
  expect(desk.requests.map(({ json }) => json)).toEqual([{ text: '{"It": "ships today"}\nAnn' }]);

  await tab.follow('Approved');
  const [{ decided_by_name }] = (await acme.get('/api/approvals')).items;
  await tab.sees(new RegExp(`Approved by ${decided_by_name}, .*: Shorter`));
  await tab.inspectBoth('inbox approved');
  await tab.follow('Open the run');
  await tab.sees(/It waits for the event ticket.replied with the key A7, until/);
  await tab.open('Send the event');
  await tab.fill({ Data: '{"text": "Thanks"}' });
  await tab.finish('Send');
  await runIs('Completed');
  await tab.sees('"text": "Thanks"', stepOf('answer'));
});

it('keeps every field of every kind through an edit', async () => {
  const { id: agent_id } = await acme.agent();
  const other = await acme.recipe([echo(1)], { name: 'Other' });
  const test = (path, comparison) => ({ path: `input.${path}`, ...comparison });
  const when = {
    all: [
      { any: [test('a', { equals: '5' }), test('a', { equals: 5 }), test('a', { equals: '' })] },
      { not: { not: test('b', { in: ['x, y', 2, null] }) } },
      test('c', { exists: false }),
      test('d', { not_equals: null }),
      test('e', { contains: '{"a' }),
    ],
  };
  const before = await acme.recipe([
    http(
      'POST',
      'https://shop.example/{input.id}',
      { headers: { 'X-Page': 2 }, query: { a: [1, null] }, body: 'true' },
      {
        order: 10,
        when,
        accept_status: [404],
        at_most_once: true,
        requires_approval: true,
        approval_timeout_seconds: 9,
      },
    ),
    { order: 20, kind: 'tool', tool: 'search_documents', arguments: '{input.search}' },
    forEach(
      [1, 'two'],
      [
        { agent_id, prompt_template: '{item}\r\n', files: ['{input.file}'] },
        repeat([echo('{last}')], test('f', { less_than: 0 }), { max_iterations: 3 }),
      ],
      { order: 30, concurrency: 2, on_item_error: 'continue' },
    ),
    { order: 40, kind: 'recipe', recipe: other.template_id, input: null },
    waitFor('paid', '007', { order: 50, timeout_seconds: 0.5 }),
    { order: 60, kind: 'wait', until: '{input.at}' },
    { order: 70, kind: 'human', message: 'Well?', value: '', timeout_seconds: 60 },
  ]);
  expect(before.warnings).toEqual([]);
  await tab.signIn(acme.key, `/recipes/${before.id}/edit`);
  await tab.press('Next');
  await tab.fill({ Kind: 'Code' }, formOf(3));
  await tab.fill({ Kind: 'For each item' }, formOf(3));
  await tab.fill({ Question: 'Edited?' }, formOf(7));
  await tab.sees(`${before.complexity_score} of 100`);
  await tab.inspectBoth('editor every kind');
  await tab.press('Save recipe');
  await page.waitForURL(`/recipes/${before.id}`);

  expect((await acme.get(`${RECIPES}/${before.id}`)).steps).toEqual(
    before.steps.with(6, { ...before.steps[6], message: 'Edited?' }),
  );
  await tab.sees('For each: 2 steps');
  await tab.inspectBoth('recipe every kind');
  await tab.follow('Versions');
  await tab.sees('s1, s2, s3');
  const item = await acme.post('/api/marketplace/items/submit', {
    type: 'recipe',
    item_id: before.id,
  });
  await page.goto(`/marketplace/items/${item.id}`);
  await tab.sees('Until input.f is less than 0');
  await tab.sees('Steps of Other');
  await tab.inspectBoth('item every kind');
  await page.goto(`/agents/${agent_id}`);
  await tab.open('Change status');
  await tab.sees(before.name, page.getByRole('dialog'));
});

it('builds a loop with a condition inside, and names the field that cannot be read', async () => {
  const { id } = await acme.recipe(['x']);
  await tab.signIn(acme.key, `/recipes/${id}/edit`);
  await tab.press('Next');
  await tab.fill({ Kind: 'For each item', Items: '[1, 2, 3]' }, formOf(1));
  const inner = formOf(1.1);
  await tab.fill({ Kind: 'Code', Input: '{"n": {item}}', Code: 'return input.n * 10' }, inner);
  await pressIn(inner, 'Add a condition');
  await tab.fill({ Path: '{item}', 'Compared with': '1', 'Type of condition': 'Any of' }, inner);
  await pressIn(inner, 'Add a test');
  await tab.field('Path').last().fill('item');
  await tab.field('Comparison').last().selectOption('is more than');
  await tab.field('Compared with').last().fill('2');
  await tab.press('Save recipe');
  await tab.sees('This is not valid JSON', inner);
  await tab.fill({ Input: '{"n": "{item}"}' }, inner);
  await tab.press('Save recipe');
  await page.waitForURL(`/recipes/${id}`);

  const [first, skipped, third] = resultOf(await acme.run({ id })).results;
  expect([first, Boolean(skipped), third]).toEqual([10, false, 30]);
});

it("shows why a step was skipped, a loop's failures, and the way between child and parent runs", async () => {
  const recipe = await acme.recipe([
    code('console.log("counting"); return Array.from({ length: 30 }, (_, n) => n)'),
    echo(1, {
      when: {
        any: [
          { path: 'input.plan', equals: 'pro' },
          { path: 'input.seats', greater_than: 5 },
        ],
      },
    }),
    forEach(
      '{steps.s1.output}',
      [
        code('if (input.n === 27) throw new Error("No such lead"); return input.n', {
          n: '{item}',
        }),
      ],
      { on_item_error: 'continue' },
    ),
  ]);
  const run = await acme.run(recipe, { plan: 'free', seats: 2 });
  await tab.signIn(acme.key, `/runs/${run.execution_id}`);
  await tab.sees('counting', stepOf('s1'));
  await tab.sees('It runs only when input.plan is pro or input.seats is more than 5.');
  await tab.sees('input.plan was "free"');
  await tab.sees('29 of 30 items completed, 1 failed');
  await tab.sees('1–25 of 33');
  await tab.press('Show the failures');
  await tab.sees('No such lead', page.getByRole('table'));
  await tab.inspectBoth('run loop');

  await tab.follow('s3[27].i1');
  await runIs('Failed');
  expect(await page.getByRole('button', { name: /Retry|Delete/ }).count()).toBe(0);
  await tab.inspectBoth('run child');
  await tab.follow('Open the parent run');
  await page.waitForURL(`/runs/${run.execution_id}`);
});

it('decides the steps inside a loop on the run page, and counts its items as they end', async () => {
  const api = await startApi();
  const send = http(
    'POST',
    `${api.url}/send`,
    { query: { to: '{item}' }, body: '{steps.i1.output}' },
    { requires_approval: true },
  );
  const recipe = await acme.recipe([
    forEach(
      ['ann', 'bo'],
      [{ kind: 'human', message: 'How much for {item}?', value: { amount: 1 } }, send],
      { on_item_error: 'continue' },
    ),
  ]);
  const run = await acme.execute(recipe);
  await untilAsked(acme, run, 2);
  const viewer = await newTab(galley.url);
  await viewer.signIn(
    (await acme.post('/api/api-keys', { name: 'Reader', role: 'viewer' })).key,
    '/runs/approvals',
  );
  await viewer.sees('How much for ann?');
  expect(await viewer.page.getByRole('button', { name: 'Approve' }).count()).toBe(0);
  await viewer.page.close();

  await tab.signIn(acme.key, `/runs/${run.execution_id}`);
  await pressIn(page.getByLabel('Question from s1[1].i1'), 'Reject');
  await tab.finish('Reject');
  await tab.sees('0 of 2 items completed, 1 failed');
  await tab.fill({ Value: '{"amount": 7}' }, page.getByLabel('Question from s1[0].i1'));
  await pressIn(page.getByLabel('Question from s1[0].i1'), 'Approve');
  await tab.sees(`POST ${api.url}/send?to=ann`, page.getByLabel('Start of s1[0].i2'));
  await tab.inspectBoth('run approval in a loop');
  expect(api.requests).toEqual([]);
  await tab.press('Approve');
  await runIs('Completed');
  expect(api.requests.map(({ json }) => json)).toEqual([{ amount: 7 }]);
});

it("takes a tool call's arguments as JSON inside a sub-recipe, and shows the wait that follows", async () => {
  const api = await startApi();
  await acme.post('/api/http-tools', {
    name: 'refund',
    input_schema: { type: 'object', properties: { amount: { type: 'number', maximum: 500 } } },
    request: { method: 'POST', url: `${api.url}/refund`, body: '{args}' },
  });
  const { id: agent_id } = await acme.agent();
  const tools = ['http:refund'];
  await acme.put(`/api/agents/${agent_id}/tools`, {
    tools,
    requires_approval: tools,
    approval_timeout_seconds: 3600,
  });
  model.on('Pay it back', { tool_calls: [['refund', { amount: 500, note: 'x' }]] }, 'Paid.');
  const inner = await acme.recipe([{ agent_id, prompt_template: 'Pay it back' }]);
  const run = await acme.execute(
    await acme.recipe([
      { kind: 'recipe', recipe: inner.id },
      { kind: 'wait', seconds: 3600 },
    ]),
  );
  await tab.signIn(acme.key, `/runs/${run.execution_id}`);
  await tab.follow('Open its run');
  await tab.sees('Open the parent run');
  await tab.sees(/Expires \d/);
  await tab.fill({ amount: '501' });
  await tab.press('Approve');
  await page.locator('input[aria-invalid=true][value="501"]').waitFor();
  expect(tab.errors.splice(0)).toEqual([expect.stringContaining('status of 400')]);
  await tab.press('Edit as JSON');
  expect(JSON.parse(await tab.field('Arguments').inputValue())).toEqual({ amount: 501, note: 'x' });
  await tab.fill({ Arguments: '{"amount": 5}' });
  await tab.press('Approve');
  await runIs('Completed');
  await tab.follow('Open the parent run');
  await tab.sees(/It waits until \d/, stepOf('s2'));
  expect(api.requests.map(({ json }) => json)).toEqual([{ amount: 5 }]);
});

it('offers the event approval.requested to a webhook endpoint', async () => {
  const { url } = await startApi();
  await tab.signIn(acme.key, '/settings/webhooks');
  await tab.open('Add an endpoint');
  await tab.fill({ URL: url });
  await tab.field('approval.requested').check();
  await tab.press('Save');
  await tab.sees('Its signing secret');
  expect((await acme.get('/api/webhook-endpoints')).items[0].events).toContain(
    'approval.requested',
  );
});
