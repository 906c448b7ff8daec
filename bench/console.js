// How soon do the console's pages show their rows in a workspace with 10,000 runs?
import { chromium } from 'playwright-core';
import { describeMachine, inParallel, median } from './support/measure.js';
import { startGalley } from './support/processes.js';

const RUNS = 10_000;
const LOADS = 5;

console.log(describeMachine());
const galley = await startGalley();
let browser;
try {
  const { key, call, addRecipe } = await galley.newWorkspace();
  const { id } = await addRecipe(['{input.text}']);
  await inParallel(RUNS, 32, (n) =>
    call('POST', `/api/workflow-recipes/${id}/execute?wait=60`, {
      input_data: { text: `Ticket ${n}.` },
    }),
  );

  browser = await chromium.launch({
    executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
    args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
  });
  const page = await browser.newPage({ baseURL: galley.url, locale: 'en' });
  await page.addInitScript(`sessionStorage.setItem('galley.key', '${key}')`);
  for (const address of ['/', '/runs', '/runs?page=400', `/recipes/${id}`]) {
    const [shown, slowest] = [[], []];
    for (let load = 0; load < LOADS; load++) {
      await page.goto(address);
      await page.getByText('of 10,000').waitFor();
      if (address === '/') await page.getByRole('img', { name: 'Cost by day' }).waitFor();
      const { now, calls } = await page.evaluate(() => ({
        now: performance.now(),
        calls: performance
          .getEntriesByType('resource')
          .filter(({ name }) => name.includes('/api/'))
          .map(({ duration }) => duration),
      }));
      shown.push(now);
      slowest.push(Math.max(...calls));
    }
    console.log(
      `${address}: shown after ${Math.round(median(shown))} ms, slowest request ${Math.round(median(slowest))} ms`,
    );
  }
} finally {
  await browser?.close();
  await galley.stop();
}
