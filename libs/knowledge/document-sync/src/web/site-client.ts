import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import type robotsParser from 'robots-parser';
import type { DocumentIntakeService } from '#knowledge/documents';
import { VERSION } from '#platform/config';
import { ApiError } from '#platform/http';
import { type OutboundHttpClient, OutboundRefusedError } from '#platform/outbound';
import type { TempFile } from '#platform/storage';
import { Timeout } from '#platform/timeout';
import type { PageVersion } from './web.rows.js';

// Its types describe a default export that this CommonJS package does not have.
const parseRobots = createRequire(import.meta.url)('robots-parser') as typeof robotsParser.default;

const AGENT = 'Galley';
const REQUEST_MILLISECONDS = 60_000;
const MAX_CRAWL_DELAY_SECONDS = 60;
/** Longer rules could keep the event loop busy for each URL. */
const MAX_ROBOTS_BYTES = 128 * 1024;

export interface SiteResponse {
  readonly status: number;
  readonly header: (name: string) => string | undefined;
  /** Only with the status 200. The caller discards it. */
  readonly file?: TempFile;
}

type Robots = ReturnType<typeof parseRobots>;

/** One sync's requests: one at a time, with pauses, as each site's robots.txt asks. Failures are `ApiError`s. */
export class SiteClient {
  private readonly robots = new Map<string, Robots>();
  private lastAt = 0;

  constructor(
    private readonly outbound: OutboundHttpClient,
    private readonly intake: DocumentIntakeService,
    private readonly pauseMilliseconds: number,
    private readonly signal: AbortSignal,
  ) {}

  async isAllowed(url: string): Promise<boolean> {
    const { origin } = new URL(url);
    const robots = this.robots.get(origin) ?? (await this.readRobots(`${origin}/robots.txt`));
    this.robots.set(origin, robots);
    return robots.isAllowed(url, AGENT) ?? false;
  }

  /** Follows no redirect, since each target needs the caller's checks. */
  get(url: string, { etag, lastModified }: PageVersion = {}): Promise<SiteResponse> {
    const headers = {
      ...(etag && { 'if-none-match': etag }),
      ...(lastModified && { 'if-modified-since': lastModified }),
    };
    return this.request(url, headers, 0, async ({ statusCode: status, headers: given, body }) => {
      const header = (name: string): string | undefined => [given[name]].flat()[0];
      if (status === 200) return { status, header, file: await this.intake.receiveFile(body) };
      await body.dump();
      return { status, header };
    });
  }

  /** A site without the file allows everything. One that cannot serve it allows nothing for now. */
  private readRobots(url: string): Promise<Robots> {
    return this.request(url, {}, 5, async ({ statusCode, body }) => {
      let bytes = Buffer.alloc(0);
      for await (const piece of body) {
        bytes = Buffer.concat([bytes, piece as Buffer]);
        if (bytes.length > MAX_ROBOTS_BYTES) break;
      }
      if (statusCode === 429 || statusCode >= 500)
        throw new ApiError('service_unavailable', `${url} answered ${statusCode}.`);
      return parseRobots(
        url,
        statusCode === 200 ? bytes.toString('utf8', 0, MAX_ROBOTS_BYTES) : '',
      );
    });
  }

  private async request<T>(
    url: string,
    headers: Record<string, string>,
    maxRedirects: number,
    read: (response: Awaited<ReturnType<OutboundHttpClient['request']>>) => Promise<T>,
  ): Promise<T> {
    const asked = this.robots.get(new URL(url).origin)?.getCrawlDelay(AGENT) ?? 0;
    const pause = Math.max(this.pauseMilliseconds, Math.min(asked, MAX_CRAWL_DELAY_SECONDS) * 1000);
    await sleep(Math.max(0, this.lastAt + pause - Date.now()), undefined, { signal: this.signal });
    using timeout = new Timeout(REQUEST_MILLISECONDS, { parent: this.signal });
    try {
      return await read(
        await this.outbound.request(url, {
          headers: { ...headers, 'user-agent': `${AGENT}/${VERSION}` },
          signal: timeout.signal,
          maxRedirects,
        }),
      );
    } catch (error) {
      this.signal.throwIfAborted();
      if (error instanceof ApiError) throw error;
      if (error instanceof OutboundRefusedError) throw new ApiError('invalid_state', error.message);
      const { code, name } = error as NodeJS.ErrnoException;
      throw new ApiError('service_unavailable', `${url} could not be fetched (${code ?? name}).`);
    } finally {
      this.lastAt = Date.now();
    }
  }
}
