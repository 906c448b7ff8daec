import { Injectable } from '@nestjs/common';
import { Database, sql, type Statement } from '#platform/database';
import { notFound } from '#platform/http';
import { RetentionService } from '#platform/queue';
import { isFileId, type NewRunFile, type RunFile } from './run-file.js';

/** A file is stored in parts, so that no read, export or backup holds all of it at once. */
const PART_BYTES = 256 * 1024;

/**
 * Stores `files` with a run, as its `alongside`. A file is there already if its delivery comes again
 * after the first run was deleted, while a retry keeps it.
 */
export function buildInsertRunFilesSql(
  executionId: string,
  files: readonly NewRunFile[],
): Statement[] {
  return files.flatMap(({ reference: { file_id, name, content_type, size }, content }) => [
    sql`INSERT INTO run_files (file_id, name, content_type, size)
        VALUES (${file_id}, ${name}, ${content_type}, ${size})
        ON CONFLICT (file_id, workspace_id) DO UPDATE SET size = excluded.size`,
    sql`INSERT INTO run_file_links (execution_id, file_id) VALUES (${executionId}, ${file_id})`,
    ...Array.from({ length: Math.ceil(size / PART_BYTES) }, (_, index) => {
      const start = index * PART_BYTES;
      return sql`
        INSERT INTO run_file_parts (file_id, start, bytes)
        VALUES (${file_id}, ${start}, ${content.subarray(start, start + PART_BYTES)})
        ON CONFLICT DO NOTHING`;
    }),
  ]);
}

/** Triggers in the database link a file to each retry of its run, and delete it with the last link. */
@Injectable()
export class RunFileRepository {
  constructor(
    private readonly database: Database,
    retention: RetentionService,
  ) {
    // Postgres 18 runs the trigger as the tables' owner, who sees no rows if it does not inherit
    // from Galley's roles.
    retention.addExpiryRule(
      'run_files',
      sql`NOT EXISTS (
        SELECT FROM run_file_links AS link
        WHERE (link.file_id, link.workspace_id) = (run_files.file_id, run_files.workspace_id))`,
    );
  }

  async find(fileId: string): Promise<RunFile | undefined> {
    if (!isFileId(fileId)) return undefined;
    return this.database.lookup(sql<RunFile>`
      SELECT file_id, name, content_type, size FROM run_files WHERE file_id = ${fileId}`);
  }

  /** Holds no connection between parts. Throws if the file is deleted meanwhile. */
  async *read({ file_id, size }: RunFile): AsyncGenerator<Buffer> {
    for (let start = 0; start < size;) {
      const [part] = await this.database.query(sql<{ bytes: Buffer }>`
        SELECT bytes FROM run_file_parts WHERE file_id = ${file_id} AND start = ${start}`);
      if (!part) throw notFound('file', file_id);
      start += part.bytes.length;
      yield part.bytes;
    }
  }
}
