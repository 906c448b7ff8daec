import type { WebSourceRow } from './web.rows.js';

const NO_DOCUMENT =
  /\.(png|jpe?g|gif|svg|webp|avif|ico|css|js|json|xml|rss|woff2?|ttf|mp[34]|webm|mov|zip|gz|tar|exe|dmg)$/i;
const TRACKING = /^(utm_\w+|gclid|fbclid)$/;

/** A pattern matches the start of a text. `*` stands for anything, and a final `$` for the end. */
export function matchesPattern(pattern: string, text: string): boolean {
  const isAnchored = pattern.endsWith('$');
  const [first = '', ...rest] = (isAnchored ? pattern.slice(0, -1) : pattern).split('*');
  if (!text.startsWith(first)) return false;
  const last = isAnchored ? rest.pop() : undefined;
  let at = first.length;
  for (const piece of rest) {
    at = text.indexOf(piece, at);
    if (at < 0) return false;
    at += piece.length;
  }
  if (!isAnchored) return true;
  return last === undefined
    ? at === text.length
    : text.endsWith(last) && text.length - last.length >= at;
}

/** One spelling for each page. */
export function normalizeUrl(address: string): string {
  const url = new URL(address);
  url.hash = '';
  for (const name of [...url.searchParams.keys()])
    if (TRACKING.test(name)) url.searchParams.delete(name);
  return url.href;
}

/** Which URLs belong to a source. */
export class CrawlScope {
  private readonly origin: string;
  private readonly include: readonly string[];
  private readonly exclude: readonly string[];

  /** `start` is where the source's URL led. A site without `include` stays in that folder. */
  constructor({ include, exclude }: WebSourceRow, start: string, isSitemap: boolean) {
    const { origin, pathname } = new URL(start);
    const folder = pathname.replace(/\/[^/]*\.\w+$|\/$/, '');
    this.origin = origin;
    this.include = include.length > 0 ? include : isSitemap ? ['/'] : [`${folder}/`, `${folder}$`];
    this.exclude = exclude;
  }

  isOnSite(url: string): boolean {
    return url.startsWith(`${this.origin}/`);
  }

  has(url: string): boolean {
    const path = url.slice(this.origin.length);
    const matches = (pattern: string): boolean => {
      const encoded = pattern.replace(/[^!-~]+/g, encodeURI);
      return matchesPattern(encoded, pattern.startsWith('http') ? url : path);
    };
    return (
      this.isOnSite(url) &&
      !NO_DOCUMENT.test(path.split('?')[0] ?? '') &&
      this.include.some(matches) &&
      !this.exclude.some(matches)
    );
  }
}
