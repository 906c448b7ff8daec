import { type Sitemap, UnreadableFileError } from '#knowledge/extraction';
import { ApiError } from '#platform/http';
import { isOutage, type Survey } from '../sync-source.js';
import { CrawlScope, normalizeUrl } from './crawl-scope.js';
import { type CrawlTools, PageVisitor, redirectOf, requireAnswer } from './page-visitor.js';

const MAX_REDIRECTS = 5;
const MAX_SITEMAPS = 100;
/** Redirects, copies and broken links cost a request and give no page. */
const REQUESTS_PER_PAGE = 3;
const MAX_HOURS = 4;
/** This many failed pages in a row count as an outage. */
const MAX_OUTAGES = 5;
const TWO_DAYS = 2 * 86_400_000;

/** A recent date without a time could hide a second change on the same day. */
function trusted(lastmod: string): string | undefined {
  return lastmod.includes('T') || Date.now() - Date.parse(lastmod) > TWO_DAYS ? lastmod : undefined;
}

/** One pass over a site's links or a sitemap. It stores new and changed pages as it meets them. */
export class Crawl {
  private readonly visitor: PageVisitor;
  /** The URLs to visit, in order, each with its date in the sitemap. */
  private readonly queue = new Map<string, string | undefined>();
  private readonly present = new Set<string>();
  private doubt?: string;

  constructor(private readonly tools: CrawlTools) {
    this.visitor = new PageVisitor(tools);
  }

  async run(): Promise<Survey> {
    const { source, known, pages, run } = this.tools;
    const start = await this.open(normalizeUrl(source.url));
    const scope = new CrawlScope(source, start.url, start.sitemap !== undefined);
    if (start.sitemap) await this.enqueueSitemap(start.sitemap, scope);
    else {
      this.queue.set(start.url, undefined);
      // A known page is asked for even if no link leads to it, so only its own answer removes it.
      for (const url of known.keys()) this.enqueue(url, scope);
    }
    await this.visitAll(scope, start.sitemap === undefined);
    return {
      missing: [...known.keys()].filter((url) => !this.present.has(url)),
      doubt: this.doubt,
      remove: (url) => pages.remove(run, url),
    };
  }

  /** Follows redirects to a page or a sitemap, and throws if there is neither. */
  private async open(url: string, redirects = 0): Promise<{ url: string; sitemap?: Sitemap }> {
    const { site, known } = this.tools;
    if (!/^https?:/.test(url) || !(await site.isAllowed(url)))
      throw new ApiError('invalid_state', `The site's robots.txt does not allow ${url}.`);
    const response = await site.get(url, known.get(url)?.version);
    requireAnswer(response, url);
    const { file, status } = response;
    const next = redirectOf(response, url);
    if (next && redirects < MAX_REDIRECTS) {
      // A known start that leads elsewhere for now would put every page out of scope.
      if (known.has(url) && status !== 301 && status !== 308)
        this.doubt ??= `${url} answered ${status}.`;
      return this.open(normalizeUrl(next), redirects + 1);
    }
    if (status === 304) return { url };
    if (!file) throw new ApiError('invalid_state', `${url} answered ${status}.`);
    try {
      const parsed = await this.visitor.parse(url, response, file);
      return { url, sitemap: 'pages' in parsed ? parsed : undefined };
    } catch (error) {
      throw error instanceof UnreadableFileError
        ? new ApiError('invalid_state', `${url}: ${error.message}`)
        : error;
    } finally {
      await file.discard();
    }
  }

  private async enqueueSitemap(first: Sitemap, scope: CrawlScope): Promise<void> {
    const others = new Set<string>();
    const take = ({ pages, sitemaps, isWhole }: Sitemap): void => {
      if (!isWhole) this.doubt ??= 'A sitemap is cut short, or has over 50,000 entries.';
      for (const { url, lastmod } of pages) this.enqueue(url, scope, trusted(lastmod));
      for (const url of sitemaps) {
        if (scope.isOnSite(url) && others.size < MAX_SITEMAPS) others.add(url);
        else this.doubt ??= `Only ${MAX_SITEMAPS} sitemaps on the same site are read.`;
      }
    };
    take(first);
    for (const url of others) {
      const { sitemap } = await this.open(url).catch((error: unknown) => {
        if (error instanceof ApiError && !isOutage(error)) return { sitemap: undefined };
        throw error;
      });
      if (sitemap) take(sitemap);
      else this.doubt ??= `The sitemap ${url} could not be read.`;
    }
  }

  private enqueue(address: string, scope: CrawlScope, lastmod?: string): void {
    const url = normalizeUrl(address);
    if (this.queue.has(url) || !scope.has(url)) return;
    if (this.queue.size < this.tools.source.max_pages * REQUESTS_PER_PAGE)
      this.queue.set(url, lastmod);
    else this.doubt ??= this.describeLimit();
  }

  private describeLimit(): string {
    return `There are more than ${this.tools.source.max_pages} pages. Raise max_pages, or exclude some.`;
  }

  private async visitAll(scope: CrawlScope, followsLinks: boolean): Promise<void> {
    const { run, source } = this.tools;
    const { counts } = run;
    const deadline = Date.now() + MAX_HOURS * 3_600_000;
    let [outages, syncedEarlier] = [0, counts.synced];
    counts.skipped = 0;
    for (const [url, lastmod] of this.queue) {
      const stop = run.isStopping()
        ? 'The sync was interrupted.'
        : Date.now() > deadline
          ? `The sync took over ${MAX_HOURS} hours.`
          : this.present.size >= source.max_pages
            ? this.describeLimit()
            : undefined;
      if (stop) return void (this.doubt ??= stop);
      const { outcome, links, failure } = await this.visitor.visit(url, lastmod);
      if (followsLinks || (outcome === 'absent' && links.length === 1))
        for (const link of links) this.enqueue(link, scope);
      this.doubt ??= failure?.message;
      outages = failure && isOutage(failure) ? outages + 1 : 0;
      if (failure && (outages === MAX_OUTAGES || failure.extras.retryAfterSeconds)) throw failure;
      if (outcome === 'absent') continue;
      counts.found = this.present.add(url).size;
      if (outcome !== 'unchanged' || syncedEarlier-- <= 0) counts[outcome]++;
      if (outcome !== 'unchanged' || counts.found % 50 === 0) await run.saveCounts();
    }
  }
}
