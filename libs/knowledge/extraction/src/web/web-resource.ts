import { gunzipSync } from 'node:zlib';
import { Parser } from 'htmlparser2';
import { cleanText } from '#platform/text';
import { decodePage, treeOf } from '../formats/html.js';
import { elementAt, findAll, textIn, treeBuilder } from '../markup/element.js';
import { PageStyles } from '../markup/style-sheets.js';
import type { Sitemap, WebPage, WebRequest } from '../process/messages.js';
import { oneLine, truncate } from '../reading.js';
import { mainContentOf } from './main-content.js';

/** The limits of the sitemap protocol. */
const MAX_UNPACKED_BYTES = 50 * 2 ** 20;
const MAX_LINKS = 50_000;
const MAX_URL = 2000;
const MAX_TITLE = 500;

function resolve(address: string | undefined, base: string): string | undefined {
  if (address === undefined || !URL.canParse(address.trim(), base)) return undefined;
  const { href } = new URL(address.trim(), base);
  return href.length <= MAX_URL ? href : undefined;
}

function readSitemap(xml: string, url: string): Sitemap {
  const sitemap: Sitemap = {
    pages: [],
    sitemaps: [],
    isWhole: /<\/(\w+:)?(urlset|sitemapindex)>|<(urlset|sitemapindex)[^<>]*\/>/.test(
      xml.slice(-2000),
    ),
  };
  const builder = treeBuilder(
    (name) => name === 'url' || name === 'sitemap',
    (entry) => {
      const address = resolve(textIn(elementAt(entry, 'loc')), url);
      const lastmod = cleanText(truncate(textIn(elementAt(entry, 'lastmod')).trim(), 40));
      if (!address) return;
      if (sitemap.pages.length + sitemap.sitemaps.length >= MAX_LINKS) sitemap.isWhole = false;
      else if (entry.name === 'sitemap') sitemap.sitemaps.push(address);
      else sitemap.pages.push({ url: address, lastmod });
    },
  );
  new Parser(builder, { xmlMode: true }).end(xml);
  return sitemap;
}

function readPage(html: string, url: string): WebPage {
  const root = treeOf(html);
  const base = resolve(findAll(root, 'base')[0]?.attributes.href, url) ?? url;
  const rules = findAll(root, 'meta')
    .filter(({ attributes }) => /^(robots|galley)$/i.test(attributes.name ?? ''))
    .map(({ attributes }) => attributes.content);
  const links = findAll(root, 'a', 'area').flatMap(
    ({ attributes }) => resolve(attributes.href, base) ?? [],
  );
  const title = textIn(
    findAll(root, 'title', 'svg').find(({ name }) => name === 'title') ?? findAll(root, 'h1')[0],
  );
  return {
    title: truncate(oneLine(cleanText(title)), MAX_TITLE),
    html: `<!doctype html><meta charset="utf-8">${mainContentOf(root, new PageStyles(root), (address) => resolve(address, base))}`,
    links: [...new Set(links)].slice(0, MAX_LINKS),
    robots: rules.join(),
  };
}

/** What a crawler needs of a page or a sitemap, which may be compressed. */
export function readWebResource(packed: Buffer, { url, charset }: WebRequest): WebPage | Sitemap {
  const isPacked = packed[0] === 0x1f && packed[1] === 0x8b;
  const text = decodePage(
    isPacked ? gunzipSync(packed, { maxOutputLength: MAX_UNPACKED_BYTES }) : packed,
    charset,
  );
  return /<(\w+:)?(urlset|sitemapindex)[\s>]/.test(text.slice(0, 2000))
    ? readSitemap(text, url)
    : readPage(text, url);
}
