import { afterAll, beforeAll, beforeEach, expect, it, onTestFinished } from 'vitest';
import { Clerk, newUserId } from '../support/clerk.js';
import { ADMIN_KEY, Galley } from '../support/galley.js';
import { startToolServer } from '../support/mcp-servers.js';
import { startReceiver } from '../support/receiver.js';
import { RECIPES } from '../support/workspace.js';
import { withBrowser } from './browser.js';

const LISTS = [
  ...['/', '/recipes', '/runs', '/agents', '/chats', '/documents', '/search?query=refund'],
  ...['/runs/approvals', '/agents/tools', '/settings/secrets'],
  ...['installed', 'published'].map((tab) => `/marketplace/${tab}`),
  ...['members', 'usage', 'providers', 'mcp', 'webhooks'].map((tab) => `/settings/${tab}`),
];

const newTab = withBrowser();
let galley, acme;

beforeAll(async () => {
  galley = await Galley.start({ GALLEY_OUTBOUND_ALLOW: '127.0.0.1' });
});
beforeEach(async () => {
  acme = await galley.newWorkspace();
});
afterAll(() => galley.stop());

/** Each address in light, then in dark at a phone's width. */
async function visit(key, label, addresses, { onPhone = true } = {}) {
  const tab = await newTab(galley.url);
  const { page } = tab;
  await tab.signIn(key);
  for (const address of addresses) {
    await page.goto(address);
    await (onPhone ? tab.inspectBoth(`${label} ${address}`) : tab.inspect(`${label} ${address}`));
    const notLoaded = page.getByRole('alert').filter({ has: page.getByRole('button') });
    expect.soft(await notLoaded.allTextContents(), address).toEqual([]);
  }
  expect(tab.errors).toEqual([]);
  await page.close();
}

it('loads its first page with under 300 kB of compressed JavaScript', async () => {
  const tab = await newTab(galley.url);
  await tab.signIn(acme.key);
  await tab.sees('The offline model is answering');
  await tab.sees('First steps');
  const sizes = await tab.page.evaluate(() =>
    performance
      .getEntriesByType('resource')
      .filter(({ name }) => name.endsWith('.js'))
      .map((entry) => entry.encodedBodySize),
  );
  const total = sizes.reduce((sum, size) => sum + size, 0);
  console.log(`Sign-in and overview: ${total} bytes of JavaScript`);
  expect(total).toBeGreaterThan(0);
  expect(total).toBeLessThan(300_000);
  await tab.page.close();
});

it('shows every list empty', () => visit(acme.key, 'empty', LISTS, { onPhone: false }));

it('shows every page full', async () => {
  const receiver = await startReceiver();
  const tools = await startToolServer({ look_up: () => 'Found.' });
  onTestFinished(tools.stop);
  const endpoint = await acme.post('/api/webhook-endpoints', {
    url: receiver.url,
    events: ['execution.completed'],
  });
  await acme.post('/api/mcp-servers', { name: 'tools', url: tools.url });
  await acme.post('/api/providers', {
    name: 'Ours',
    base_url: `${receiver.url}/v1`,
    models: [{ id: 'our-model' }],
  });
  await acme.post('/api/workspaces/current/members', { user_id: newUserId(), role: 'editor' });
  await acme.post('/api/marketplace/items/recipe-3/install', {});
  const document = await acme.document(
    'refunds.md',
    '# Refunds\n\nA refund reaches your card within five working days. Ask for it under Orders, then Return.',
  );
  const { id: agent_id } = await acme.agent({
    name: 'Responder',
    description: 'Answers from the help articles.',
    persona: 'Answer from the documents.',
    tools: ['search_documents'],
  });
  const recipe = await acme.recipe(
    [
      { step_id: 'research', agent_id, prompt_template: '{input.message}' },
      {
        step_id: 'reply',
        agent_id,
        prompt_template: 'Tell the customer: {previous_output}',
        requires_approval: true,
      },
    ],
    {
      name: 'Answer a ticket',
      description: 'Looks the question up, and replies once approved.',
      schedule_config: { type: 'trigger', trigger_config: { source: 'custom' } },
    },
  );
  const input = { message: 'When does my refund reach my card?' };
  const done = await acme.untilStatus(await acme.post(recipe.webhook_url, input), 'waiting');
  await acme.post(`${RECIPES}/executions/${done.execution_id}/approve`, {});
  const waiting = await acme.untilStatus(await acme.execute(recipe, input), 'waiting');
  const failed = await acme.run(recipe, {});
  await acme.post('/api/marketplace/items/submit', { type: 'recipe', item_id: recipe.id });
  const chat = await acme.post('/api/chats', { agent_id });
  await acme.post(`/api/chats/${chat.id}/messages`, { content: input.message });

  await visit(acme.key, 'full', [
    ...LISTS,
    ...['runs', 'trigger', 'versions', 'edit'].map((tab) => `/recipes/${recipe.id}/${tab}`),
    ...[done, waiting, failed].map(({ execution_id }) => `/runs/${execution_id}`),
    ...['persona', 'model', 'tools', 'limits', 'about', 'history'].map(
      (tab) => `/agents/${agent_id}/${tab}`,
    ),
    ...[
      `/chats/${chat.id}`,
      `/documents/${document.id}`,
      '/marketplace',
      '/marketplace/items/recipe-3',
    ],
    ...['general', 'keys', 'audit', `webhooks/${endpoint.id}`].map((tab) => `/settings/${tab}`),
  ]);
});

it("shows the operator's pages", () =>
  visit(
    ADMIN_KEY,
    'full',
    ['workspaces', 'moderation', 'prompts', 'prompts/chatbot-friendly', 'audit'].map(
      (tab) => `/admin/${tab}`,
    ),
  ));

it('says why a page cannot be shown, and asks for a key again once its own is revoked', async () => {
  const { id, key } = await acme.post('/api/api-keys', { name: 'Brief', role: 'viewer' });
  const tab = await newTab(galley.url);
  await tab.signIn(key, '/recipes/999');
  await tab.sees((await acme.refusal('GET', `${RECIPES}/999`)).message);
  await acme.delete(`/api/api-keys/${id}`);
  await tab.follow('Documents');
  await tab.sees('Sign in to Galley');
});

it('shows nothing of the last workspace to the next key, from this tab or another', async () => {
  const [first, second, third] = await Promise.all([1, 2, 3].map(() => galley.newWorkspace()));
  const recipe = await first.recipe(['x'], { name: 'Of the first' });
  await second.recipe(['x'], { name: 'Of the second' });
  const { id, key } = await first.post('/api/api-keys', { name: 'Brief', role: 'editor' });
  const tab = await newTab(galley.url);
  const { page } = tab;
  const goTo = (address) => page.evaluate((to) => history.pushState(null, '', to), address);
  await tab.signIn(key, `/recipes/${recipe.id}`);
  await tab.sees('Of the first');
  await goTo('/recipes/new');
  await tab.field('Name').fill('Unsaved');

  await first.delete(`/api/api-keys/${id}`);
  await tab.follow('Documents');
  await tab.field('API key').fill(second.key);
  await tab.field('Stay signed in on this device').check();
  await tab.press('Sign in');
  await page.getByRole('button', { name: 'Sign out' }).waitFor();

  await goTo(`/recipes/${recipe.id}`);
  await tab.sees((await second.refusal('GET', `${RECIPES}/${recipe.id}`)).message);
  expect.soft(await page.locator('body').textContent()).not.toContain('Of the first');
  await goTo('/recipes/new');
  expect.soft(await tab.field('Name').inputValue()).toBe('');

  await goTo('/recipes');
  await tab.sees('Of the second');
  const [other] = await Promise.all([
    page.waitForEvent('popup'),
    page.evaluate(() => void open('/health')),
  ]);
  await other.waitForURL('**/health');
  await other.evaluate((next) => localStorage.setItem('galley.key', next), third.key);
  await expect.poll(() => tab.field('Workspace').inputValue(), { timeout: 25_000 }).toBe(third.id);
  expect(await page.locator('body').textContent()).not.toContain('Of the second');
  await page.close();
});

it("signs in through a stand-in for Clerk's library", async () => {
  const clerk = new Clerk();
  const host = 'clerk.localhost';
  const withClerk = await galley.sibling({
    ...clerk.env,
    CLERK_PUBLISHABLE_KEY: `pk_test_${btoa(`${host}$`)}`,
  });
  try {
    const tab = await newTab(withClerk.url);
    const body = `window.Clerk = {
      async load() { this.session = sessionStorage.clerk && { getToken: async () => '${clerk.token()}' }; },
      async redirectToSignIn(to) { sessionStorage.clerk = 'in'; location.assign(to.signInForceRedirectUrl); },
      async signOut() { delete sessionStorage.clerk; },
    };`;
    const headers = { 'content-type': 'text/javascript', 'access-control-allow-origin': '*' };
    await tab.page.route(`https://${host}/**`, (route) => route.fulfill({ body, headers }));
    await tab.page.goto('/');
    await tab.press('Sign in with your account');
    await tab.sees('First steps');
    await tab.press('Sign out');
    await tab.sees('Sign in to Galley');
    expect(tab.errors).toEqual([]);
  } finally {
    await withClerk.stop();
  }
});
