import { afterAll, afterEach, beforeAll, beforeEach, expect, it } from 'vitest';
import { startApi } from '../support/api-server.js';
import { Galley } from '../support/galley.js';
import { ModelServer } from '../support/model-server.js';
import { TENANT_SECRET } from '../support/secrets.js';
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

const toolOf = (name) => page.getByRole('group', { name: `Tool ${name}`, exact: true });

const shopAt = (url) => `
openapi: 3.1.0
info: { title: Shop, version: '1' }
servers: [{ url: '${url}' }]
security: [{ key: [] }]
components: { securitySchemes: { key: { type: http, scheme: bearer } } }
paths:
  /orders/{id}:
    parameters: [{ name: id, in: path, required: true, schema: { type: string } }]
    get: { operationId: order, summary: Looks an order up }
    delete: { operationId: erase, summary: Erases an order }
  /refunds:
    post:
      operationId: refund
      summary: Pays money back
      requestBody:
        required: true
        content:
          application/json:
            schema: { type: object, required: [amount], properties: { amount: { type: number }, reason: { type: string } } }
  /photos:
    post:
      operationId: photo
      requestBody: { required: true, content: { image/png: {} } }
`;

it('leads from an OpenAPI description to a refund that is edited from 500 to 5 in a chat', async () => {
  const shop = await startApi();
  const agent = await acme.agent({ name: 'Support', tools: ['search_documents'] });
  await tab.signIn(acme.key);
  await tab.follow('Tools');
  await tab.follow('Import from OpenAPI');
  await tab.sees('Choose a file');
  await tab.inspectBoth('import 1');
  const buffer = Buffer.from(`\ufeff${shopAt(shop.url)}`, 'utf16le');
  await page
    .locator('input[type=file]')
    .setInputFiles({ name: 'shop.yaml', mimeType: 'text/yaml', buffer });
  await tab.press('Read the description');
  await tab.sees('The API asks for credentials');
  await tab.sees('1 operation cannot be imported');
  await tab.inspectBoth('import 2');
  expect((await acme.get('/api/http-tools')).total).toBe(0);

  await page.getByLabel('DELETE /orders/{id}').uncheck();
  await tab.open('Add a secret');
  await tab.fill({ Name: 'SHOP', Value: TENANT_SECRET });
  await tab.finish('Save');
  await tab.press('Import');
  await tab.sees('Imported 2 tools');
  await tab.fill({ Agent: 'Support' });
  await toolOf('http:refund').getByLabel('At most once').check();
  await tab.inspectBoth('import 3');
  await tab.press('Give it the tools');
  await tab.sees('Support has the tools');
  await tab.inspectBoth('import 4');
  expect(await acme.get(`/api/agents/${agent.id}`)).toMatchObject({
    tools: ['search_documents', 'http:order', 'http:refund'],
    requires_approval: ['http:refund'],
    at_most_once: ['http:refund'],
  });

  model.on(
    'Refund my lamp',
    { tool_calls: [['refund', { body: { amount: 500, reason: 'Broken' } }]] },
    'The refund is on its way.',
  );
  await tab.press('Try it in a chat');
  await tab.fill({ Message: 'Refund my lamp' });
  await tab.press('Send');
  await tab.fill({ 'body.amount': '5' });
  await tab.inspectBoth('chat approval');
  expect(shop.requests).toEqual([]);
  await tab.press('Approve');
  await tab.sees('The refund is on its way.');
  await tab.sees('Before the edit');
  await tab.inspectBoth('chat approved');
  expect(
    shop.requests.map(({ path, json, headers }) => [path, json, headers.authorization]),
  ).toEqual([['/refunds', { amount: 5, reason: 'Broken' }, `Bearer ${TENANT_SECRET}`]]);
  await tab.follow('Tools');
  await tab.sees('with approval');
  await tab.inspectBoth('tools');
});

it('makes a tool by hand, tries it, edits it and deletes it', async () => {
  const shop = await startApi(({ path }) => ({ found: path }));
  await tab.signIn(acme.key, '/agents/tools/new');
  await tab.fill({
    Name: 'order',
    Description: 'Old',
    'Schema of its arguments': '{"type": "object", "properties": {"id": {"type": "integer"}}}',
    URL: `${shop.url}/orders/{args.id}`,
  });
  await tab.press('Save');
  await tab.fill({ Id: '7' });
  await tab.press('Send the request');
  await tab.sees('"found": "/orders/7"');
  expect(await tab.field('Id').inputValue()).toBe('7');
  await tab.inspectBoth('tool');

  await tab.fill({ Description: '', Headers: 'X-Key: {secrets.MISSING}' });
  await tab.press('Save');
  await tab.sees('The workspace has no secret MISSING');
  expect((await acme.get('/api/http-tools')).items).toMatchObject([
    { description: '', request: { headers: { 'X-Key': '{secrets.MISSING}' } } },
  ]);
  await tab.open('Delete');
  await tab.finish('Delete');
  await tab.sees('No HTTP tools yet.');
});

it("finds one tool among more than 1,000 on an agent's page, and sets its rules", async () => {
  const paths = Object.fromEntries(
    Array.from({ length: 1010 }, (_, n) => [
      `/things/${n}`,
      { get: { operationId: `get_${1000 + n}` } },
    ]),
  );
  await acme.post('/api/http-tools/import', {
    openapi: { openapi: '3.1.0', paths },
    base_url: 'https://shop.example',
  });
  const { id } = await acme.agent();
  await acme.put(`/api/agents/${id}/tools`, {
    tools: ['http:get_1001', 'http:get_1002'],
    requires_approval: ['http:get_1001'],
    at_most_once: ['http:get_1002'],
  });
  await tab.signIn(acme.key, `/agents/${id}/tools`);
  await tab.field('http:get_1002').uncheck();
  await tab.inspectBoth('agent tools');
  await tab.fill({ 'Search the tools': '2009', 'Seconds to wait for an approval': '60' });
  await tab.field('http:get_2009').check();
  await toolOf('http:get_2009').getByLabel('Needs approval').check();
  await tab.press('Save');
  await tab.sees('Saved.');

  expect(await acme.get(`/api/agents/${id}`)).toMatchObject({
    tools: ['http:get_1001', 'http:get_2009'],
    requires_approval: ['http:get_1001', 'http:get_2009'],
    at_most_once: [],
    approval_timeout_seconds: 60,
  });
});

it('says that a copied agent lacks tools, until its tools are saved', async () => {
  const asked = await acme.agent();
  const { id: agent_id } = await acme.agent({ tools: [`agent:${asked.id}`] });
  const { id } = await acme.recipe([{ agent_id, prompt_template: 'x' }]);
  const other = await galley.newWorkspace();
  const copy = await other.post(
    '/api/workflow-recipes/import',
    await acme.get(`/api/workflow-recipes/${id}/export`),
  );
  await tab.signIn(other.key, `/agents/${copy.steps[0].agent_id}`);
  await tab.follow('choose its tools');
  await tab.field('search_documents').check();
  await tab.press('Save');
  await page.getByText('This agent is a copy').waitFor({ state: 'hidden' });
});
