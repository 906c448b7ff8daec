import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { DocumentIntakeService } from '#knowledge/documents';
import { FileReaderPool } from '#knowledge/extraction';
import { Config } from '#platform/config';
import { Database, sql, type Statement } from '#platform/database';
import { ApiError } from '#platform/http';
import { OutboundHttpClient } from '#platform/outbound';
import type { Survey, SyncRun, SyncSource } from '../sync-source.js';
import type { SyncJobRow } from '../sync.rows.js';
import { Crawl } from './crawl.js';
import { scheduleNextCrawl } from './schedule.js';
import { SiteClient } from './site-client.js';
import { WebPagesRepository } from './web-pages.repository.js';
import type { WebSourceRow } from './web.rows.js';

/** A site or a sitemap, as a source to sync. Its pages are parsed in reader processes. */
@Injectable()
export class WebSource implements SyncSource, OnModuleDestroy {
  private readonly readers: FileReaderPool;

  constructor(
    private readonly database: Database,
    private readonly outbound: OutboundHttpClient,
    private readonly intake: DocumentIntakeService,
    private readonly pages: WebPagesRepository,
    private readonly config: Config,
  ) {
    this.readers = new FileReaderPool(config.documents);
  }

  onModuleDestroy(): void {
    this.readers.close();
  }

  async survey(run: SyncRun): Promise<Survey> {
    const source = await this.find(run.job);
    if (!source) throw new ApiError('invalid_state', 'The source was deleted.');
    const { outbound, intake, pages, readers } = this;
    const site = new SiteClient(
      outbound,
      intake,
      this.config.documents.crawlPauseMilliseconds,
      run.signal,
    );
    return new Crawl({
      run,
      source,
      known: await pages.listKnown(source),
      site,
      pages,
      readers,
      intake,
    }).run();
  }

  async buildEndingSql(job: SyncJobRow, hasCompleted: boolean): Promise<Statement[]> {
    const source = await this.find(job);
    return [
      sql`UPDATE web_sources SET last_synced_at = now() WHERE id = ${job.source_id} AND ${hasCompleted}`,
      ...(source ? scheduleNextCrawl(source) : []),
    ];
  }

  private find({ source_id }: SyncJobRow): Promise<WebSourceRow | undefined> {
    return this.database.lookup(
      sql<WebSourceRow>`SELECT * FROM web_sources WHERE id = ${source_id}`,
    );
  }
}
