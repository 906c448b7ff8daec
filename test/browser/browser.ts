import { join } from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect } from 'vitest';

/** Gives a file one Chromium, and a function that opens a tab with nothing stored in it. */
export function withBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
      // Whatever a page or the browser itself asks for, nothing leaves this machine.
      args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
    });
  });
  afterAll(() => browser?.close());
  return async (baseURL) => {
    const viewport = { width: 1280, height: 800 };
    return new Tab(
      await browser.newPage({ baseURL, viewport, locale: 'en-GB', reducedMotion: 'reduce' }),
    );
  };
}

export class Tab {
  /** What the browser's console showed as an error. A breach of the page's policy is one. */
  errors = [];
  private requests = new Set();

  constructor(public page) {
    page.setDefaultTimeout(25_000);
    page.on('pageerror', (error) => this.errors.push(error.message));
    page.on(
      'console',
      (line) =>
        line.type() === 'error' && this.errors.push(`${line.text()} ${line.location().url}`),
    );
    page.on(
      'request',
      (request) => request.url().endsWith('/events') || this.requests.add(request),
    );
    page.on('requestfinished', (request) => this.requests.delete(request));
    page.on('requestfailed', (request) => this.requests.delete(request));
    page.on('domcontentloaded', () => this.requests.clear());
  }

  /** The dialog if one is open, as for a person, and otherwise the page. */
  private async front() {
    const dialog = this.page.getByRole('dialog');
    return (await dialog.count()) > 0 ? dialog : this.page;
  }

  async press(name) {
    await (await this.front()).getByRole('button', { name, exact: true }).click();
  }

  async open(name) {
    await this.press(name);
    await this.page.getByRole('dialog').waitFor();
  }

  /** Presses a dialog's button, which closes it. */
  async finish(name) {
    await this.press(name);
    await this.page.getByRole('dialog').waitFor({ state: 'hidden' });
  }

  follow(name) {
    return this.page.getByRole('link', { name, exact: true }).first().click();
  }

  field(label, within = this.page) {
    return within.getByLabel(new RegExp(`^${label}( \\*)?$`));
  }

  /** Types into each labelled field, or chooses from it, in order. */
  async fill(values, within = this.page) {
    for (const [label, value] of Object.entries(values)) {
      const field = this.field(label, within);
      const isMenu = await field.evaluate(({ tagName }) => tagName === 'SELECT');
      await (isMenu ? field.selectOption(value) : field.fill(value));
    }
  }

  sees(text, within = this.page) {
    return within.getByText(text).filter({ visible: true }).first().waitFor();
  }

  async signIn(key, address = '/') {
    await this.page.goto(address);
    await this.field('API key').fill(key);
    await this.page.keyboard.press('Enter');
    await this.page.getByRole('button', { name: 'Sign out' }).waitFor();
  }

  /** Until nothing is being loaded. */
  async settle() {
    await this.page.locator('h1').first().waitFor();
    const isLoading = async () =>
      (await this.page.getByLabel('Loading', { exact: true }).count()) + this.requests.size;
    await expect.poll(isLoading, { timeout: 25_000 }).toBe(0);
  }

  /** With SCREENSHOTS set to a folder, it also leaves a picture there. */
  async inspect(name) {
    await this.settle();
    await this.photograph(name);
    if (!(await this.page.evaluate(() => 'axe' in window))) await this.page.evaluate(axe.source);
    const { violations } = await this.page.evaluate(() =>
      window.axe.run({ resultTypes: ['violations'], preload: false }),
    );
    const serious = violations
      .filter(({ impact }) => ['serious', 'critical'].includes(impact))
      .map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`);
    expect.soft(serious, name).toEqual([]);
  }

  /** In light, and then in dark at a phone's width, where nothing may stick out. */
  async inspectBoth(name) {
    const { page } = this;
    await this.inspect(name);
    await page.setViewportSize({ width: 375, height: 740 });
    await page.emulateMedia({ colorScheme: 'dark' });
    await page.locator('html[data-mantine-color-scheme=dark]').waitFor();
    await this.inspect(`phone ${name}`);
    expect.soft(await page.evaluate(() => document.documentElement.scrollWidth), name).toBe(375);
    await page.setViewportSize({ width: 1280, height: 800 });
    await page.emulateMedia({ colorScheme: 'light' });
  }

  async photograph(name) {
    const folder = process.env.SCREENSHOTS;
    if (folder)
      await this.page.screenshot({
        path: join(folder, `${name.replace(/\W+/g, '-')}.png`),
        fullPage: true,
      });
  }
}
