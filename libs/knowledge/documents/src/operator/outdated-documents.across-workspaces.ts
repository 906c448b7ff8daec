import { Injectable } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { READER_VERSION } from '#knowledge/extraction';
import { AcrossWorkspaces, sql } from '#platform/database';

const OUTDATED = sql`reader_version < ${READER_VERSION} AND status <> 'processing'`;

export class OutdatedDocumentsView {
  @ApiProperty({ description: "The version of this Galley's reader." }) reader_version!: number;
  @ApiProperty({ description: 'How many documents this request queued.' }) queued!: number;
  @ApiProperty({ description: 'How many more an older reader read.' }) remaining!: number;
}

/** The documents of all workspaces that an older reader read, or failed to read. */
@Injectable()
export class OutdatedDocumentsService {
  constructor(private readonly database: AcrossWorkspaces) {}

  /** The reconciler finds the queued documents, so no wake-up is sent. */
  async reprocess(limit: number): Promise<OutdatedDocumentsView> {
    const queued = await this.database.query(sql`
      UPDATE documents SET status = 'processing', progress = 0, error = NULL, updated_at = now(),
        due_at = now(), lease_token = NULL, interruptions = 0
      WHERE (workspace_id, id) IN (
        SELECT workspace_id, id FROM documents WHERE ${OUTDATED} LIMIT ${limit} FOR UPDATE SKIP LOCKED)
      RETURNING 1`);
    const [rest] = await this.database.query(sql<{ count: number }>`
      SELECT count(*) FROM documents WHERE ${OUTDATED}`);
    return { reader_version: READER_VERSION, queued: queued.length, remaining: rest?.count ?? 0 };
  }
}
