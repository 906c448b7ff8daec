import { Injectable } from '@nestjs/common';
import { Database, sql } from '#platform/database';
import { notFound, type Page, paginate, sqlRows } from '#platform/http';
import type { CloudFilesQuery, SyncJobsQuery } from './sync.dto.js';
import type { SyncJobRow } from './sync.rows.js';
import { type CloudFileView, syncJobView, type SyncJobView } from './sync.view.js';

/** Reads past syncs and the files that they found. */
@Injectable()
export class SyncHistoryService {
  constructor(private readonly database: Database) {}

  listJobs(query: SyncJobsQuery): Promise<Page<SyncJobView>> {
    const jobs = sql<SyncJobRow>`
      SELECT * FROM cloud_sync_jobs WHERE status <> 'scheduled'
        AND connection_id = coalesce(${query.connection_id}, connection_id) AND status = coalesce(${query.status}, status)`;
    return paginate(query, sqlRows(this.database, sql`id DESC`, jobs), syncJobView);
  }

  async getJob(id: number): Promise<SyncJobView> {
    const [job] = await this.database.query(
      sql<SyncJobRow>`SELECT * FROM cloud_sync_jobs WHERE id = ${id} AND status <> 'scheduled' AND source_id IS NULL`,
    );
    if (!job) throw notFound('sync job', id);
    return syncJobView(job);
  }

  listFiles(query: CloudFilesQuery): Promise<Page<CloudFileView>> {
    const files = sql<CloudFileView>`
      SELECT connection_id, external_file_id, path, sync_status, file.error, document_id,
        documents.status AS document_status, coalesce(chunk_count, 0) AS chunk_count, synced_at
      FROM cloud_files file LEFT JOIN documents ON documents.id = document_id
      WHERE connection_id = coalesce(${query.connection_id}, connection_id)
        AND sync_status = coalesce(${query.sync_status}, sync_status)`;
    return paginate(
      query,
      sqlRows(this.database, sql`connection_id, path, external_file_id`, files),
    );
  }
}
