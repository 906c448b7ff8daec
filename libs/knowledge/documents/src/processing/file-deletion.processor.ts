import { Injectable } from '@nestjs/common';
import { Database, sql, type Transaction } from '#platform/database';
import { Logger } from '#platform/observability';
import { type JobQueue, type JobRow, JobService } from '#platform/queue';
import { FileStore } from '#platform/storage';

interface DiscardedFile extends JobRow {
  readonly file_path: string;
}

/** Removes the files of deleted documents, and retries while the store is unavailable. */
@Injectable()
export class FileDeletionProcessor {
  private readonly queue: JobQueue<DiscardedFile>;

  constructor(
    private readonly database: Database,
    private readonly files: FileStore,
    private readonly logger: Logger,
    jobs: JobService,
  ) {
    const kind = { table: 'discarded_files', key: 'file_path', concurrency: 4 };
    this.queue = jobs.define(kind, async (_lease, { file_path }) => {
      await this.files.remove(file_path);
      await this.database.write(sql`DELETE FROM discarded_files WHERE file_path = ${file_path}`);
    });
  }

  async enqueue(paths: readonly string[], transaction: Transaction): Promise<void> {
    await transaction.query(sql`
      INSERT INTO discarded_files (file_path, due_at) SELECT unnest(${paths}::text[]), now()`);
    transaction.afterCommit(() => this.queue.wake());
  }

  /** Removes files at once, for a caller who waits. If that fails, their jobs keep trying. */
  async removeNow(paths: readonly string[]): Promise<void> {
    for (const path of paths) {
      await this.files
        .remove(path)
        .catch((err: unknown) => this.logger.warn({ err }, 'cannot remove a file yet'));
    }
  }
}
