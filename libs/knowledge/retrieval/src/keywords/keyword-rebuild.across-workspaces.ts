import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { AcrossWorkspaces, sql } from '#platform/database';
import { ANALYSIS_VERSION } from './analysis/index-terms.js';

/** At each start, queues a job for every document whose terms an older analysis made. */
@Injectable()
export class KeywordRebuildService implements OnApplicationBootstrap {
  constructor(private readonly database: AcrossWorkspaces) {}

  async onApplicationBootstrap(): Promise<void> {
    await this.database.query(sql`
      INSERT INTO keyword_jobs (workspace_id, document_id, due_at)
      SELECT workspace_id, id, now() FROM documents
      WHERE (workspace_id, id) IN (
        SELECT part.workspace_id, part.document_id FROM indexed_parts indexed
        JOIN document_parts part ON (part.workspace_id, part.id) = (indexed.workspace_id, indexed.part_id)
        WHERE analysis_version < ${ANALYSIS_VERSION} AND live)
      FOR KEY SHARE SKIP LOCKED
      ON CONFLICT DO NOTHING`);
  }
}
