import { readFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, beforeEach, expect, it, onTestFinished } from 'vitest';
import { ADMIN_KEY, Galley } from '../support/galley.js';
import { CHECKS, verdict } from '../support/judge.js';
import { startToolServer } from '../support/mcp-servers.js';
import { MODEL_KEY, ModelServer } from '../support/model-server.js';
import { startOAuthMcpServer } from '../support/oauth-mcp-server.js';
import { startReceiver } from '../support/receiver.js';
import { RECIPES } from '../support/workspace.js';
import { withBrowser } from './browser.js';

const COMMITS = { source: 'composio', trigger_name: 'GITHUB_COMMIT_EVENT' };

const newTab = withBrowser();
let model, galley, acme, tab, page;

beforeAll(async () => {
  model = await ModelServer.start();
  galley = await Galley.start({ GALLEY_OUTBOUND_ALLOW: '127.0.0.1' });
});
beforeEach(async () => {
  acme = await galley.newWorkspace();
  tab = await newTab(galley.url);
  ({ page } = tab);
  await tab.signIn(acme.key);
});
afterAll(() => Promise.all([galley.stop(), model.stop()]));
afterEach(async () => {
  expect(tab.errors.splice(0)).toEqual([]);
  await page.close();
});

function addProvider() {
  return acme
    .post('/api/providers', {
      name: 'Ours',
      base_url: model.url,
      api_key: MODEL_KEY,
      models: ['our-model'],
    })
    .then(() => acme.put('/api/workspaces/current', { settings: { default_model: 'our-model' } }));
}

async function fill(values) {
  for (const [label, value] of Object.entries(values)) await tab.field(label).fill(value);
}

it('leads from the offline banner to a provider, after which the banner is gone', async () => {
  await tab.follow('add a provider');
  await tab.open('Add a provider');
  await fill({ Name: 'Ours', 'Base URL': model.url, 'API key': MODEL_KEY, Models: 'our-model' });
  await tab.finish('Save');
  await page.getByText('The offline model is answering').waitFor({ state: 'hidden' });
  expect((await acme.run(await acme.recipe(['Hello']))).output_data.final_output).toBe('re: Hello');
});

it('adds a member, an MCP server and a webhook endpoint', async () => {
  const tools = await startToolServer({ look_up: () => 'Found.' });
  onTestFinished(tools.stop);
  await page.goto('/settings/members');
  await tab.open('Add a member');
  await fill({ 'E-mail address': 'member@example.com' });
  await tab.finish('Save');
  await tab.sees('member@example.com');

  await tab.follow('MCP servers');
  await tab.open('Add a server');
  await fill({ Name: 'crm', URL: tools.url });
  await tab.finish('Connect');
  await tab.sees('1 tool');

  await tab.follow('Webhooks');
  await tab.open('Add an endpoint');
  await fill({ URL: (await startReceiver()).url });
  await tab.press('Save');
  await tab.sees(/^whsec_/);
});

it('signs in to an MCP server that uses OAuth', async () => {
  const remote = await startOAuthMcpServer();
  onTestFinished(remote.stop);
  await page.goto('/settings/mcp');
  await tab.open('Add a server');
  await fill({ Name: 'hosted', URL: remote.url });
  await page.getByText('Sign in with OAuth').click();

  await tab.press('Connect');

  await tab.sees('hosted is connected.');
  const row = page.getByRole('row').filter({ hasText: 'hosted' });
  await expect.poll(() => row.textContent()).toContain('Connected1 tool');
  expect(page.url()).not.toContain('code=');
});

it("saves each part of an agent's configuration, and deletes the agent", async () => {
  const { id } = await acme.agent();
  const saves = async (part, change, expected) => {
    await page.goto(`/agents/${id}/${part}`);
    await change();
    await tab.press('Save');
    await tab.sees('Saved.');
    expect(await acme.get(`/api/agents/${id}`)).toMatchObject(expected);
  };
  await saves('persona', () => tab.field('It follows').selectOption('chatbot-friendly'), {
    persona: { prompt_slug: 'chatbot-friendly' },
  });
  await saves('model', () => fill({ Temperature: '0' }), { model_config: { temperature: 0 } });
  await saves('tools', () => tab.field('search_documents').check(), {
    tools: ['search_documents'],
  });
  await saves('limits', () => fill({ 'Rounds of tool calls': '3' }), {
    config: { resource_limits: { max_tool_rounds: 3 } },
  });
  await saves('about', () => fill({ Tags: 'one, two' }), { tags: ['one', 'two'] });
  await tab.open('Delete');
  await tab.finish('Delete');
  await page.waitForURL('/agents');
  await tab.settle();
  expect((await acme.send('GET', `/api/agents/${id}`)).status).toBe(404);
});

it('does not undo, by saving, what has changed since a page was last read', async () => {
  const { id } = await acme.agent({ description: 'Old' });
  const recipe = await acme.recipe(['Old']);
  const comeBack = (label, expected) =>
    expect
      .poll(
        async () => {
          await page.evaluate(() => dispatchEvent(new Event('visibilitychange')));
          return tab.field(label).inputValue();
        },
        { timeout: 25_000 },
      )
      .toBe(expected);

  await page.goto(`/agents/${id}/about`);
  await fill({ Tags: 'typed' });
  await acme.put(`/api/agents/${id}`, { description: 'New' });
  await comeBack('Description', 'New');
  await tab.press('Save');
  await tab.sees('Saved.');
  expect(await acme.get(`/api/agents/${id}`)).toMatchObject({
    description: 'New',
    tags: ['typed'],
  });

  await page.goto(`/recipes/${recipe.id}/edit`);
  await fill({ Name: 'Typed' });
  await tab.press('Next');
  await acme.put(`${RECIPES}/${recipe.id}`, await acme.draft(['New']));
  await comeBack('Prompt', 'New');
  await tab.press('Save recipe');
  await page.waitForURL(`/recipes/${recipe.id}`);
  expect(await acme.get(`${RECIPES}/${recipe.id}`)).toMatchObject({
    name: 'Typed',
    steps: [{ prompt_template: 'New' }],
  });
});

it.each([
  [
    { type: 'cron', cron_expression: '0 0 1 1 *', input_data: { old: 1 } },
    { 'Input of each run': '' },
    { input_data: {} },
  ],
  [
    { type: 'trigger', trigger_config: { ...COMMITS, app: 'other', config: { old: 1 } } },
    { App: '', 'Its settings': '' },
    { trigger_config: { ...COMMITS, app: 'github', config: {} } },
  ],
])('saves the cleared fields of the schedule %j', async (schedule, cleared, expected) => {
  const { id } = await acme.recipe(['x'], { schedule_config: { ...schedule, enabled: false } });
  await page.goto(`/recipes/${id}/edit`);
  await page.getByRole('button', { name: 'Schedule' }).click();
  await fill(cleared);
  await tab.press('Save recipe');
  await page.waitForURL((url) => !url.pathname.endsWith('/edit'));

  expect((await acme.get(`${RECIPES}/${id}`)).schedule_config).toEqual(
    expect.objectContaining(expected),
  );
});

it("keeps the line breaks in a recipe's description and expected output", async () => {
  const text = 'One\nTwo';
  const { id } = await acme.recipe([{ prompt_template: 'x', expected_output: text }], {
    description: text,
  });
  const append = async (label) => {
    await tab.field(label).press('ControlOrMeta+End');
    await page.keyboard.type('!');
  };
  await page.goto(`/recipes/${id}/edit`);
  await append('Description');
  await tab.press('Next');
  await page.getByText('More options').click();
  await append('Expected output');
  await tab.press('Save recipe');
  await page.waitForURL(`/recipes/${id}`);

  expect(await acme.get(`${RECIPES}/${id}`)).toMatchObject({
    description: `${text}!`,
    steps: [{ expected_output: `${text}!` }],
  });
});

it('runs a recipe by keyboard from typed inputs, with a refusal at its field', async () => {
  await addProvider();
  const properties = {
    order: { type: 'integer', minimum: 1 },
    urgent: { type: 'boolean' },
    size: { enum: ['small', 'large'] },
  };
  const { id } = await acme.recipe(['{order} {urgent} {size}'], {
    inputs: { type: 'object', properties },
  });
  await page.goto(`/recipes/${id}`);
  await page.getByRole('button', { name: 'Run', exact: true }).press('Enter');
  await page.locator('[role=dialog] :focus').waitFor();
  for (const key of ['Tab', '0', 'Tab', 'f', 'Tab', 'l', 'Tab', 'Enter'])
    await page.keyboard.press(key);
  await page.locator('input[aria-invalid=true]:focus').waitFor();
  expect(tab.errors.splice(0)).toEqual([expect.stringContaining('status of 400')]);
  await page.keyboard.press('ControlOrMeta+a');
  await page.keyboard.type('1234567890123456789\n');
  await tab.sees('re: 1234567890123456789 false large');
  await tab.sees('"order": 1234567890123456789');
});

it('offers the input that the templates name, where a recipe declares none', async () => {
  await addProvider();
  const { id } = await acme.recipe(['About {input.issue.title}']);
  await page.goto(`/recipes/${id}`);
  await tab.open('Run');
  await tab.finish('Start the run');
  await tab.sees('re: About text');
});

it('finds a run by a label from the wizard and by its input, and deletes it', async () => {
  const recipe = await acme.recipe(['Hello']);
  await page.goto(`/recipes/${recipe.id}`);
  await tab.follow('Edit');
  await fill({ Labels: '{"ticket": "{input.id}"}' });
  await tab.press('Save recipe');
  await page.waitForURL(`/recipes/${recipe.id}`);
  const wanted = await acme.run(recipe, { id: 7, text: 'Broken mug' });
  await acme.run(recipe, { id: 8, text: 'Late parcel' });

  await page.goto('/runs');
  await tab.sees('ticket:8');
  for (const [label, text] of [
    ['Search the input', 'MUG'],
    ['Label, as name:value', 'ticket:7'],
  ]) {
    await page.goto('/runs');
    await tab.field(label).fill(text);
    await page.getByText('ticket:8').waitFor({ state: 'hidden' });
    await tab.sees('ticket:7');
  }
  await page.goto(`/runs/${wanted.execution_id}`);
  await tab.open('Delete the run');
  await tab.finish('Delete the run');
  await page.waitForURL('/runs');
  expect((await acme.get(`${RECIPES}/executions`)).items.map((run) => run.labels)).toEqual([
    { ticket: '8' },
  ]);
});

it('exports a recipe, imports the file and deletes the copy', async () => {
  const { id } = await acme.recipe(['Travel'], { name: 'Portable' });
  await page.goto(`/recipes/${id}`);
  const [file] = await Promise.all([page.waitForEvent('download'), tab.press('Export')]);
  await tab.follow('Recipes');
  await page.locator('input[type=file]').setInputFiles(await file.path());
  await page.getByRole('heading', { level: 1, name: /^Portable/ }).waitFor();
  const { total } = await acme.get(RECIPES);
  await tab.open('Delete');
  await tab.finish('Delete');
  await page.waitForURL('/recipes');
  await tab.settle();
  expect((await acme.get(RECIPES)).total).toBe(total - 1);
  expect((await acme.get(`${RECIPES}/${id}`)).name).toBe('Portable');
});

it('lets the operator assess a prompt, and make and erase a workspace', async () => {
  const model = await ModelServer.start();
  const judged = await Galley.start(model.env);
  onTestFinished(() => Promise.all([judged.stop(), model.stop()]));
  model.on('', JSON.stringify(verdict(1, CHECKS)));
  tab = await newTab(judged.url);
  ({ page } = tab);
  await tab.signIn(ADMIN_KEY, '/admin/prompts/chatbot-friendly');
  await tab.open('Assess');
  await tab.field('Kind').selectOption('safety');
  await tab.finish('Start');
  await page.getByText('Safe', { exact: true }).click();
  await tab.sees('Toxicity: 100%');

  await page.goto('/admin/prompts/nl2sql-generator');
  await tab.open('Assess');
  await fill({
    'Questions to try': 'How many orders?',
    Variables: '{"dialect": "SQLite", "schema": "orders(id)"}',
  });
  await tab.finish('Start');
  await model.untilCalled('How many orders?');
  expect(model.callsFor('How many orders?')[0].body.messages[0].content).toContain('orders(id)');

  await tab.follow('Admin');
  await tab.open('New workspace');
  await fill({ Name: 'Brief' });
  await tab.press('Create');
  await tab.sees(/^gk_/);
  await tab.finish('Close');
  const [{ slug }] = (await judged.operator.get('/api/admin/workspaces?search=Brief')).items;
  const row = page.getByRole('row', { name: slug });
  await row.getByRole('button', { name: 'Erase' }).click();
  await fill({ [`Type ${slug} to confirm`]: slug });
  await tab.finish('Erase everything in it');
  await row.waitFor({ state: 'hidden' });
});

it("downloads a file of a run's input", async () => {
  const { webhook_url } = await acme.recipe(['x'], { schedule_config: { type: 'trigger' } });
  const form = new FormData();
  form.set('attachment', new Blob(['hello']), 'note.txt');
  const { execution_id } = await galley.as().post(webhook_url, form);
  await page.goto(`/runs/${execution_id}`);

  const saving = page.waitForEvent('download');
  await page.getByRole('button', { name: 'Download' }).click();
  const saved = await saving;
  expect(saved.suggestedFilename()).toBe('note.txt');
  expect(readFileSync(await saved.path(), 'utf8')).toBe('hello');
});
