import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { pdf } from '../support/files.js';
import { addSource, startSite } from '../support/site.js';
import { withGalley } from '../support/stack.js';

let galley;
withGalley((stack) => ({ galley } = stack), {
  GALLEY_OUTBOUND_ALLOW: '127.0.0.1',
  GALLEY_CRAWL_PAUSE_MS: '0',
});

const linksTo = (...paths) => paths.map((path) => `<a href="${path}">More</a>`).join(' ');
const page = (text, menu = '') =>
  `<title>Help</title><nav>Menu ${menu}</nav><main><h1>${text}</h1></main><footer>Imprint</footer>`;
const newWorkspace = () => galley.newWorkspace({ plan: 'unlimited' });

it('syncs 500 pages, and then reads only what changed', { timeout: 240_000 }, async () => {
  const pages = Object.fromEntries(
    Array.from({ length: 500 }, (_, n) => [
      n === 0 ? '/' : `/${n}`,
      page(
        `Topic ${n}`,
        linksTo(...[2 * n + 1, 2 * n + 2].filter((next) => next < 500).map((next) => `/${next}`)),
      ),
    ]),
  );
  const [own, site] = [await newWorkspace(), await startSite(pages)];
  const { first, sync } = await addSource(own, { url: site.url });
  expect(first).toMatchObject({ status: 'completed', files_synced: 500, warning: null });
  const before = site.requests.length;

  pages['/7'] = pages['/7'].replace('Topic 7', 'Zeppelins');
  pages['/8'] = pages['/8'].replace('Imprint', 'Imprint 2030');
  pages['/400'] = page('Topic 400', linksTo('/new'));
  pages['/new'] = page('Airships');
  delete pages['/3'];

  expect(await sync()).toMatchObject({ files_synced: 2, files_unchanged: 498, files_deleted: 1 });
  expect(
    site.requests
      .slice(before)
      .filter((line) => line.startsWith('200'))
      .sort(),
  ).toEqual(['200 /400', '200 /7', '200 /8', '200 /new']);
  expect(await own.search('zeppelins')).toMatchObject([
    { content: 'Zeppelins', title: 'Help', source_url: `${site.url}/7` },
  ]);
  expect(await own.search('imprint menu')).toEqual([]);
});

it('keeps to its folder, its patterns, robots.txt and noindex', async () => {
  const site = await startSite({
    '/robots.txt': 'User-agent: Galley\nDisallow: /help/private\nCrawl-delay: 0.1',
    '/help': { status: 301, headers: { location: '/help/' } },
    '/help/': `<div id="sidebar">${linksTo('a#top', 'a?utm_source=x', 'copy', 'private', 'old/1', 'hidden', 'terms.pdf', 'logo.png', '/shop', 'mailto:a@example.com')}</div><p>Welcome to the help pages, which have an answer to most of the questions that people ask us.`,
    '/help/a':
      '<style>.x { text-decoration: line-through }</style><article>Pay in <b class="x">60</b>30 days.</article>',
    '/help/copy':
      '<style>.x { text-decoration: line-through }</style><article>Pay in <b class="x">60</b>30 days.</article>',
    '/help/hidden': '<meta name="robots" content="noindex"><p>Draft',
    '/help/terms.pdf': {
      headers: { 'content-type': 'application/pdf' },
      body: pdf([[[50, 700, 'Terms.']]]),
    },
  });
  const own = await newWorkspace();

  const { path, paths } = await addSource(own, {
    url: `${site.url}/help`,
    exclude: ['*/old/'],
    metadata: { audience: 'public' },
    schedule: '0 3 * * *',
  });

  expect(await paths()).toEqual(['/help/', '/help/a', '/help/terms.pdf']);
  expect(site.requests.join()).not.toMatch(/private|old|logo|shop|utm/);
  expect(await own.search('more')).toEqual([]);
  expect(await own.put(path, { metadata: { audience: 'staff' } })).toMatchObject({
    next_sync_at: expect.stringContaining('T03:00:00'),
  });
  expect(await own.search('pay')).toMatchObject([
    { content: 'Pay in ~~60~~30 days.', metadata: { audience: 'staff' } },
  ]);
  for (const fields of [
    { schedule: 'daily' },
    { schedule: '0 0 31 2 *' },
    { url: 'ftp://127.0.0.1' },
    { include: ['help'] },
  ])
    expect((await own.refusal('PUT', path, fields)).param).toBe(Object.keys(fields)[0]);
  await own.delete(`${path}?delete_documents=true`);
  expect(await paths()).toEqual([]);
});

it('deletes nothing after a crawl that fails or is partial', async () => {
  const whole = { '/': page('Home', linksTo('/a', '/b', '/c')), '/a': page('A'), '/b': page('B') };
  const pages = { ...whole, '/c': page('C') };
  const [own, site] = [await newWorkspace(), await startSite(pages)];
  const { path, sync, paths } = await addSource(own, { url: site.url });
  const faults = [
    [{ '/a': { status: 500 } }, /answered 500/],
    [{ '/a': { status: 403 } }, /answered 403/],
    [{ '/a': { status: 302, headers: { location: '/login' } } }, /answered 302/],
    [{ '/': { status: 404 } }, /answered 404/],
    [{ '/robots.txt': 'User-agent: *\nDisallow: /' }, /robots.txt/],
  ];

  for (const [fault, reason] of faults) {
    Object.assign(pages, whole, { '/c': undefined, '/robots.txt': undefined }, fault);
    const { warning, error } = await sync();
    expect(warning ?? error).toMatch(reason);
    expect(await paths()).toHaveLength(4);
  }
  pages['/robots.txt'] = undefined;
  await own.put(path, { max_pages: 2 });
  expect(await sync()).toMatchObject({
    files_deleted: 0,
    warning: expect.stringContaining('max_pages'),
  });
  await own.put(path, { max_pages: 10 });
  await sync();
  expect(await paths()).toEqual(['/', '/a', '/b']);
});

it('follows a compressed sitemap in an index, by its dates', async () => {
  const pages = { '/a': page('A', linksTo('/unlisted')), '/b': page('B'), '/c': page('C') };
  const [own, site] = [await newWorkspace(), await startSite(pages)];
  const list = (dates, end = '</urlset>') => {
    const entries = Object.entries(dates).map(
      ([name, day]) =>
        `<url><loc>${site.url}/${name}</loc><lastmod>2020-01-0${day}</lastmod></url>`,
    );
    pages['/1.xml.gz'] = { body: gzipSync(`<urlset>${entries.join('')}${end}`) };
  };
  pages['/sitemap.xml'] =
    `<sitemapindex><sitemap><loc>${site.url}/1.xml.gz</loc></sitemap></sitemapindex>`;
  list({ a: 1, b: 1, c: 1 });
  const { sync, paths } = await addSource(own, { url: `${site.url}/sitemap.xml` });
  list({ a: 1 }, '');
  expect((await sync()).warning).toContain('cut short');
  expect(await paths()).toEqual(['/a', '/b', '/c']);

  pages['/b'] = page('Blimps');
  list({ a: 1, b: 2 });
  site.requests.length = 0;

  expect(await sync()).toMatchObject({ files_synced: 1, files_unchanged: 1, files_deleted: 1 });
  expect(site.requests).toEqual(['404 /robots.txt', '200 /sitemap.xml', '200 /1.xml.gz', '200 /b']);
});
