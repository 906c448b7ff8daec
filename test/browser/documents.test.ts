import { afterAll, afterEach, beforeAll, beforeEach, expect, it } from 'vitest';
import { Galley } from '../support/galley.js';
import { startSite } from '../support/site.js';
import { withBrowser } from './browser.js';

const newTab = withBrowser();
let galley, acme, tab, page;

beforeAll(async () => (galley = await Galley.start({ GALLEY_OUTBOUND_ALLOW: '127.0.0.1' })));
beforeEach(async () => {
  acme = await galley.newWorkspace();
  tab = await newTab(galley.url);
  ({ page } = tab);
});
afterAll(() => galley.stop());
afterEach(async () => {
  expect(tab.errors.splice(0)).toEqual([]);
  await page.close();
});

const choose = (name, text) =>
  page
    .locator('input[type=file]')
    .setInputFiles({ name, mimeType: 'text/plain', buffer: Buffer.from(text) });
const texts = async () => (await acme.search('days')).map(({ content }) => content);

it('asks before it replaces a document of the same name, and replaces one from its page', async () => {
  await acme.document('terms.txt', 'Ten days.');
  await tab.signIn(acme.key, '/documents');

  await choose('terms.txt', 'Twenty days.');
  await tab.sees('There is already a document named terms.txt');
  await tab.inspect('replace a document');
  await tab.finish('Replace');
  await expect.poll(texts, { timeout: 25_000 }).toEqual(['Twenty days.']);

  await tab.follow('terms.txt');
  await tab.sees('Twenty days.');
  await choose('terms.txt', 'Thirty days.');
  await tab.sees('Thirty days.');
});

it("edits a document's metadata, and holds an agent to it", async () => {
  const { id } = await acme.document('terms.txt', 'Ten days.');
  await acme.document('staff.txt', 'Not for customers.');
  const agent = await acme.agent();
  await tab.signIn(acme.key, `/documents/${id}`);

  await tab.open('Edit');
  await tab.field('Source URL').fill('https://example.com/terms');
  await tab.field('Metadata').fill('{"audience": "public"}');
  await tab.finish('Save');
  await tab.sees('https://example.com/terms');
  await tab.inspect('a document with metadata');
  await page.goto(`/agents/${agent.id}/documents`);
  await tab.sees('it reaches 2 documents');
  await tab.field('Document filter').fill('{"audience": "public"}');
  await tab.press('Save');

  await tab.sees('it reaches 1 document.');
});

it('adds a site, and shows how its sync went', async () => {
  const site = await startSite({ '/': '<title>Returns</title><p>Thirty days.' });
  await tab.signIn(acme.key, '/documents');

  await tab.follow('Web sources');
  await tab.open('Add a site');
  await tab.field('URL').fill(site.url);
  await tab.finish('Save');

  await tab.sees('1 page: 1 read');
  await tab.inspect('web sources');
  await tab.follow('Documents');
  await tab.sees('Returns');
});
