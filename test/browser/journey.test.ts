import { afterAll, beforeAll, expect } from 'vitest';
import { ADMIN_KEY, Galley } from '../support/galley.js';
import { journey } from '../support/journey.js';
import { ModelServer } from '../support/model-server.js';
import { RECIPES } from '../support/workspace.js';
import { withBrowser } from './browser.js';

const MARKUP = '<img src=x onerror=alert(1)>';
const AGENT = `Helper ${MARKUP}`;

const newTab = withBrowser();
let model, galley, acme, tab, page;

beforeAll(async () => {
  model = await ModelServer.start();
  galley = await Galley.start(model.env);
  acme = await galley.newWorkspace();
  tab = await newTab(galley.url);
  ({ page } = tab);
});
afterAll(() => Promise.all([galley.stop(), model.stop()]));

async function expectCleanPage() {
  expect(tab.errors.splice(0)).toEqual([]);
  expect(await page.locator('main img').count()).toBe(0);
}

/** The browser logs every refused request, also one that the page then explains. */
function expectRefusal(status) {
  expect(tab.errors.splice(0)).toEqual([expect.stringContaining(`status of ${status}`)]);
}

const runIs = (status) => tab.sees(status, page.getByLabel('Status of the run'));

const options = { timeout: 900_000, afterStage: expectCleanPage };

journey('a newcomer does their whole job in the console', options, (stage) => {
  stage('signs in with a key, after saying what is wrong with a bad one', async () => {
    await page.goto('/');
    await tab.field('API key').fill('not-a-key');
    await tab.press('Sign in');
    await page.locator('input[aria-invalid=true]').waitFor();
    expectRefusal(401);
    await tab.inspect('journey sign-in');

    await tab.signIn(acme.key);
    await tab.sees('First steps');
  });

  stage(
    'takes dropped and chosen files, names the cause of a failure, and finds a passage',
    async () => {
      await tab.follow('Add a document');
      await tab.sees('Drop files here');
      const dataTransfer = await page.evaluateHandle((text) => {
        const dropped = new DataTransfer();
        dropped.items.add(new File([text], 'refunds.txt'));
        return dropped;
      }, `A refund takes five days. ${MARKUP}`);
      await page.getByText('Drop files here').dispatchEvent('drop', { dataTransfer });
      await tab.sees('Processed', page.getByRole('table'));
      await page.locator('input[type=file]').setInputFiles({
        name: 'broken.pdf',
        mimeType: 'application/pdf',
        buffer: Buffer.from('%PDF-1.7 and no more'),
      });
      await tab.sees('Failed', page.getByRole('table'));
      await tab.sees((await acme.get('/api/documents?status=failed')).items[0].error.message);
      await tab.inspect('journey documents');

      await tab.follow('Search');
      await tab.field('Search the documents').fill('refund');
      await tab.sees(`takes five days. ${MARKUP}`);
    },
  );

  stage('makes an agent', async () => {
    await tab.follow('Agents');
    await tab.open('New agent');
    await tab.field('Name').fill(AGENT);
    await tab.field('Instructions').fill('Answer from the documents.');
    await tab.inspect('journey new agent');
    await tab.finish('Create and start');
    await page.getByRole('heading', { name: AGENT }).waitFor();
    expect((await acme.get('/api/agents')).items).toMatchObject([
      { status: 'active', tools: ['search_documents'] },
    ]);
  });

  stage(
    'builds a recipe in the wizard, which leads back to the field that the server refuses',
    async () => {
      await tab.follow('Recipes');
      await tab.follow('New recipe');
      await tab.field('Name').fill('Answer a ticket');
      await tab.field('Add an input').fill('message');
      await tab.press('Add');
      await tab.follow('Agents');
      await page.goBack();
      expect(await tab.field('Name').inputValue()).toBe('Answer a ticket');
      await tab.inspect('journey wizard 1');
      await tab.press('Next');

      await tab.field('Step name').fill('look up');
      await tab.field('Agent').selectOption({ label: AGENT });
      await tab.field('Prompt').fill('Look up: ');
      await tab.press('{input.message}');
      await tab.press('Add a step');
      await tab.field('Step name').last().fill('reply');
      await tab.field('Prompt').last().fill('Reply with {previous_output}');
      await page.getByLabel('approval first').last().check();
      await page.getByRole('img', { name: 'Steps: look up, reply' }).waitFor();
      await tab.press('Next');

      await tab.field('Mode').selectOption('parallel');
      await tab.field('Retries').fill('3');
      await tab.inspect('journey wizard 3');
      await tab.press('Next');

      await tab.field('How it starts').selectOption('cron');
      await tab.sees(/\d{4}, 09:00/);
      await tab.inspect('journey wizard 4');
      await tab.field('How it starts').selectOption('webhook');
      await tab.press('Save recipe');
      await page.locator('input[aria-invalid=true][value="look up"]').waitFor();
      expectRefusal(400);
      await tab.inspect('journey wizard 2');
      await tab.field('Step name').first().fill('look_up');
      const previewed = await page.getByText(/\d+ of 100/).textContent();
      await tab.press('Save recipe');

      await tab.sees('Deliveries');
      const [recipe] = (await acme.get(RECIPES)).items;
      await tab.sees(`curl '${recipe.webhook_url}?wait=30'`);
      expect(previewed).toBe(`${recipe.complexity_score} of 100`);
    },
  );

  stage('runs it from its form, shows it live, and takes an approval', async () => {
    let release;
    const released = new Promise((resolve) => (release = resolve));
    model.on('Look up:', { tool_calls: [['search_documents', { query: 'refund' }]] }, () =>
      released.then(() => 'It takes **five days**.'),
    );
    await tab.open('Run');
    await tab.field('Message').fill('Where is my refund?');
    await tab.finish('Start the run');
    await tab.sees('Running', page.getByLabel('Step look_up'));
    release();
    await runIs('Waiting');
    await tab.sees('Called search_documents');
    await tab.sees('1 source: refunds.txt');
    await tab.inspect('journey run waiting');
    expect(model.callsFor('Reply with')).toHaveLength(0);

    await tab.press('Approve');
    await runIs('Completed');
    await tab.sees('re: Reply with It takes five days.');
    await tab.sees(/^Quality: [A-F]$/);
  });

  stage('cancels a run, retries it, and rejects its step', async () => {
    const [recipe] = (await acme.get(RECIPES)).items;
    const run = await acme.execute(recipe, { message: 'Again?' });
    await page.goto(`/runs/${run.execution_id}`);
    await runIs('Waiting');
    await tab.open('Cancel the run');
    await tab.finish('Cancel the run');
    await tab.press('Retry from where it stopped');
    await tab.sees('kept from the earlier run');
    await tab.open('Reject');
    await tab.field('Why').fill('Asked twice');
    await tab.finish('Reject');
    await runIs('Cancelled');
    await tab.sees('Asked twice');
  });

  stage('edits a recipe without changing what was not touched', async () => {
    const before = await acme.recipe(
      [
        { prompt_template: 'One', pass_to: 's2', output_schema: { type: 'object' } },
        {
          prompt_template: 'Two',
          when: { path: 'steps.s1.output.a', equals: 1 },
          error_handling: 'continue',
        },
      ],
      {
        execution_config: { retry_delay: 7, auto_learn: false },
        schedule_config: {
          type: 'trigger',
          trigger_config: { signature: { scheme: 'github', secret: 'a secret of some length' } },
        },
      },
    );
    await page.goto(`/recipes/${before.id}/edit`);
    await tab.field('Name').fill('Renamed');
    await tab.press('Save recipe');
    await page.getByRole('heading', { name: 'Renamed', exact: true }).waitFor();
    const { steps, execution_config, schedule_config, webhook_url, schedule_warnings } = before;
    expect(await acme.get(`${RECIPES}/${before.id}`)).toMatchObject({
      steps,
      execution_config,
      schedule_config,
      webhook_url,
      schedule_warnings,
    });
  });

  stage(
    "streams a chat's answer as safe Markdown, with the chat's own file as a source",
    async () => {
      let release;
      const released = new Promise((resolve) => (release = resolve));
      const content = `**Soon.** ${MARKUP} [link](javascript:alert(1)) ![pixel](/health)`;
      model.on('When is the parcel', { content, midway: () => released });
      await tab.follow('Chat');
      await tab.open('New chat');
      await tab.field('Agent').selectOption({ label: AGENT });
      await tab.finish('Start');
      await page.locator('input[type=file]').setInputFiles({
        name: 'parcel.txt',
        mimeType: 'text/plain',
        buffer: Buffer.from('The parcel is due on Friday.'),
      });
      await tab.sees('Processed');
      await tab.field('Message').fill('When is the parcel due?');
      await page.keyboard.press('Enter');
      const log = page.getByRole('log');
      await tab.sees('Writing…', log);
      await tab.sees('Soon.', log.locator('strong'));
      release();
      await tab.sees('test-model', log);
      await tab.sees('parcel.txt', log);
      await tab.sees(MARKUP, log.locator('.markdown'));
      expect(await log.locator('a[href^=javascript]').count()).toBe(0);
      await tab.inspect('journey chat');
    },
  );

  stage("shows the impact of an agent's new status before applying it", async () => {
    await tab.follow('Agents');
    await tab.follow(AGENT);
    await tab.sees('It follows');
    await tab.open('Change status');
    await tab.field('From active to').selectOption('paused');
    await tab.sees('Answer a ticket', page.getByRole('dialog'));
    await tab.inspect('journey impact');
    await tab.finish('Apply');
    expect((await acme.get('/api/agents?status=paused')).total).toBe(1);
  });

  stage('installs an item, and publishes a recipe', async () => {
    await tab.follow('Marketplace');
    await tab.follow('Daily digest');
    await tab.press('Install');
    await page.waitForURL(/\/recipes\/\d+$/);
    expect((await acme.get('/api/marketplace/installs')).items).toMatchObject([
      { name: 'Daily digest' },
    ]);

    await tab.follow('Marketplace');
    await tab.open('Publish');
    await tab.field('What to publish').selectOption({ label: 'Recipe: Answer a ticket' });
    await tab.finish('Submit for review');
    await tab.sees('Pending', page.getByRole('table'));
  });

  stage(
    'shows a new key once, and that key gets a viewer no buttons that change things',
    async () => {
      await page.goto('/settings/keys');
      await tab.open('New key');
      await tab.field('Name').fill('Reader');
      await tab.field('Role').selectOption('viewer');
      await tab.press('Create');
      const key = await page.getByRole('dialog').locator('pre').textContent();
      const viewer = await newTab(galley.url);
      await viewer.signIn(key, '/recipes');
      await viewer.sees('Answer a ticket');
      expect(await viewer.page.locator('main').getByRole('button').count()).toBe(0);
      expect(viewer.errors).toEqual([]);
      await viewer.page.close();
      await page.keyboard.press('Escape');
    },
  );

  stage(
    'lets the operator approve the submission, and activate and roll back a prompt',
    async () => {
      await tab.press('Sign out');
      await tab.field('API key').waitFor();
      await tab.signIn(ADMIN_KEY, '/admin/moderation');
      await tab.follow('Answer a ticket');
      await tab.inspect('journey review');
      await tab.press('Approve');
      await tab.sees('Approved');

      await page.goto('/admin/prompts/chatbot-friendly');
      await tab.open('New version');
      await tab.field('Text').fill('Be brief.');
      await tab.finish('Save');
      await tab.open('Compare');
      await tab.sees('+Be brief.');
      await tab.inspect('journey diff');
      await page.keyboard.press('Escape');
      await page.getByRole('dialog').waitFor({ state: 'hidden' });
      await tab.press('Activate');
      await tab.sees('Active: v2');
      await tab.open('Roll back');
      await tab.finish('Roll back');
      await tab.sees('Active: v1');
    },
  );

  stage('lets the operator switch workspaces, and offers an update there', async () => {
    const other = await galley.newWorkspace({ name: 'Globex' });
    const [{ id, source_id }] = (await acme.get('/api/marketplace/submissions')).items;
    await other.post(`/api/marketplace/items/${id}/install`, {});
    await acme.put(`${RECIPES}/${source_id}`, { description: 'Improved' });
    await acme.post('/api/marketplace/items/submit', {
      type: 'recipe',
      item_id: source_id,
      version: '2.0.0',
    });
    await galley.operator.post(`/api/marketplace/items/${id}/approve`, {});
    await page.reload();
    await tab.field('Workspace').selectOption({ label: 'Globex' });
    await tab.sees('First steps');
    await page.goto('/marketplace/installed');
    await tab.open('Update to 2.0.0');
    await tab.finish('Update');
    expect((await other.get(RECIPES)).items).toMatchObject([{ description: 'Improved' }]);
  });
});
