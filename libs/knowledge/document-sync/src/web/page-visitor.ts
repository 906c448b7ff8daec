import { hash } from 'node:crypto';
import type { DocumentIntakeService } from '#knowledge/documents';
import {
  type FileReaderPool,
  type FileType,
  MEDIA_TYPES,
  type Sitemap,
  UnreadableFileError,
  type WebPage,
} from '#knowledge/extraction';
import { ApiError } from '#platform/http';
import type { TempFile } from '#platform/storage';
import { isOutage, type SyncRun } from '../sync-source.js';
import type { FileStatus } from '../sync.rows.js';
import { normalizeUrl } from './crawl-scope.js';
import type { SiteClient, SiteResponse } from './site-client.js';
import type { VisitedPage, WebPagesRepository } from './web-pages.repository.js';
import type { KnownPage, WebSourceRow } from './web.rows.js';

const MAX_STORED_LINKS = 10_000;
const MAX_NAME = 240;
const FILE_TYPES: readonly FileType[] = [
  'pdf',
  'docx',
  'xlsx',
  'pptx',
  'odt',
  'ods',
  'odp',
  'doc',
  'xls',
  'rtf',
  'epub',
  'csv',
  'markdown',
  'text',
];
const EXTENSIONS: Partial<Record<FileType, string>> = { markdown: 'md', text: 'txt' };

export interface CrawlTools {
  readonly run: SyncRun;
  readonly source: WebSourceRow;
  readonly known: ReadonlyMap<string, KnownPage>;
  readonly site: SiteClient;
  readonly pages: WebPagesRepository;
  readonly readers: FileReaderPool;
  readonly intake: DocumentIntakeService;
}

export interface Visit {
  /** A page that is `absent` is known not to be a document of the source. */
  readonly outcome: FileStatus | 'unchanged' | 'absent';
  readonly links: readonly string[];
  /** Why it is not known what the page holds. */
  readonly failure?: ApiError;
}

function filenameOf(url: string, extension: string): string {
  const { hostname, pathname } = new URL(url);
  const last = pathname.split('/').findLast(Boolean) ?? hostname;
  const name = (new URLSearchParams(`n=${last.replace(/[&+]/g, '-')}`).get('n') ?? '').replace(
    /[\p{Cc}/]/gu,
    '-',
  );
  return `${name
    .replace(/\.\w{2,5}$/, '')
    .slice(0, MAX_NAME)
    .toWellFormed()}.${extension}`;
}

export function redirectOf({ status, header }: SiteResponse, url: string): string | undefined {
  const location = status >= 300 && status < 400 ? header('location') : undefined;
  return location && location.length <= 2000 && URL.canParse(location, url)
    ? new URL(location, url).href
    : undefined;
}

/** Throws for an answer that says nothing about the page. */
export function requireAnswer({ status, header }: SiteResponse, url: string): void {
  if (status !== 408 && status !== 429 && status < 500) return;
  const retryAfterSeconds = Number(header('retry-after')) || (status === 429 ? 60 : undefined);
  throw new ApiError('service_unavailable', `${url} answered ${status}.`, { retryAfterSeconds });
}

/** Brings one URL's document up to date. */
export class PageVisitor {
  /** Of the content met so far, since a site has many URLs for one page. */
  private readonly hashes = new Set<string>();

  constructor(private readonly tools: CrawlTools) {}

  async visit(url: string, lastmod?: string): Promise<Visit> {
    const { known, site, pages, run } = this.tools;
    const before = known.get(url);
    const version = before?.sync_status === 'failed' ? {} : (before?.version ?? {});
    if (!(await site.isAllowed(url))) return { outcome: 'absent', links: [] };
    if (lastmod && lastmod === version.lastmod) return this.keep(version.hash, []);
    let response: SiteResponse | undefined;
    try {
      response = await site.get(url, version);
      requireAnswer(response, url);
      if (response.status === 304) {
        const links = await pages.readLinks(run, url);
        if (lastmod !== version.lastmod)
          await pages.record(run, { url, version: { ...version, lastmod }, links }, 'synced');
        return this.keep(version.hash, links);
      }
      return response.file
        ? await this.read(url, response, response.file, lastmod)
        : this.judge(url, response);
    } catch (error) {
      if (!(error instanceof ApiError || error instanceof UnreadableFileError)) throw error;
      const isUnfit = error instanceof ApiError && error.extras.param === 'file';
      const outcome = isUnfit ? 'skipped' : 'failed';
      await pages.record(run, { url, version: {}, links: [] }, outcome, error.message);
      const failure =
        error instanceof ApiError
          ? error
          : new ApiError('invalid_state', `${url}: ${error.message}`);
      return { outcome, links: [], failure: isUnfit ? undefined : failure };
    } finally {
      await response?.file?.discard();
    }
  }

  parse(url: string, { header }: SiteResponse, { path }: TempFile): Promise<WebPage | Sitemap> {
    const charset = /charset="?([\w-]+)/i.exec(header('content-type') ?? '')?.[1];
    return this.tools.readers.readWebResource({ path, url, charset });
  }

  private keep(digest: string | undefined, links: readonly string[]): Visit {
    if (digest) this.hashes.add(digest);
    return { outcome: 'unchanged', links };
  }

  /** A refusal or a passing redirect, as to a sign-in page, does not show that a known page is gone. */
  private judge(url: string, response: SiteResponse): Visit {
    const { status } = response;
    if (this.tools.known.get(url)?.document_id && ![404, 410, 301, 308].includes(status))
      throw new ApiError('invalid_state', `${url} answered ${status}.`);
    return { outcome: 'absent', links: [redirectOf(response, url) ?? []].flat() };
  }

  private async read(
    url: string,
    response: SiteResponse,
    file: TempFile,
    lastmod?: string,
  ): Promise<Visit> {
    const { header } = response;
    const mediaType = header('content-type')?.split(';')[0]?.trim().toLowerCase() ?? 'text/html';
    const fileType = FILE_TYPES.find((type) => MEDIA_TYPES[type] === mediaType);
    const parsed = mediaType.includes('html') ? await this.parse(url, response, file) : undefined;
    const page = parsed && 'html' in parsed ? parsed : undefined;
    const robots = `${header('x-robots-tag') ?? ''},${page?.robots ?? ''}`;
    const onSite = page?.links.filter((link) => link.startsWith(`${new URL(url).origin}/`)) ?? [];
    const links = /\b(nofollow|none)\b/i.test(robots)
      ? []
      : [...new Set(onSite.map(normalizeUrl))].slice(0, MAX_STORED_LINKS);
    if (/\b(noindex|none)\b/i.test(robots) || !(page ?? fileType))
      return { outcome: 'absent', links };

    const digest = page ? hash('sha256', page.title + page.html) : file.sha256;
    const visited = {
      url,
      links,
      version: {
        etag: header('etag'),
        lastModified: header('last-modified'),
        lastmod,
        hash: digest,
      },
    };
    const before = this.tools.known.get(url);
    if (before?.version.hash === digest) {
      await this.tools.pages.record(this.tools.run, visited, 'synced');
      return this.keep(digest, links);
    }
    // A known page that reads like another is more likely a notice of maintenance than a copy.
    if (this.hashes.has(digest))
      return { outcome: before?.document_id ? 'skipped' : 'absent', links };
    this.hashes.add(digest);
    const extension = fileType ? (EXTENSIONS[fileType] ?? fileType) : 'html';
    return this.store(
      visited,
      { filename: filenameOf(url, extension), title: page?.title || null },
      page?.html ?? file,
    );
  }

  private async store(
    page: VisitedPage,
    names: { filename: string; title: string | null },
    content: TempFile | string,
  ): Promise<Visit> {
    const { run, source, pages, intake } = this.tools;
    const file =
      typeof content === 'string' ? await intake.receiveFile(Buffer.from(content)) : content;
    try {
      await pages.store(run, source, page, names, file);
      return { outcome: 'synced', links: page.links };
    } catch (error) {
      if (!(error instanceof ApiError) || error.extras.param === 'file' || isOutage(error))
        throw error;
      // The plan is full. The page is there all the same, and so are those that it links to.
      await pages.record(run, { ...page, version: {} }, 'failed', error.message);
      return { outcome: 'failed', links: page.links };
    } finally {
      if (file !== content) await file.discard();
    }
  }
}
