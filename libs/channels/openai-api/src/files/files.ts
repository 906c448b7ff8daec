import type { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import { Database, sql, type Statement } from '#platform/database';
import { type Download, Field } from '#platform/http';
import { Housekeeping, type JobQueue, type JobRow, Jobs } from '#platform/queue';
import { FileStore, MissingFile } from '#platform/storage';
import type { Door, OpenDoor } from '../door.js';
import { newId, secondsOf } from '../wire/fields.js';
import { CursorQuery, type List, listOf, Shelf } from '../wire/lists.js';
import { withUpload } from './file-form.js';

export interface FileRow {
  readonly id: string;
  readonly filename: string;
  readonly purpose: string;
  readonly bytes: number;
  readonly created_at: Date;
  readonly expires_at: Date;
}

export class FilesQuery extends CursorQuery {
  @Field.integer({ min: 1, max: 10_000, optional: true, description: 'Default: 10,000.' })
  override limit = 10_000;

  @Field.text({ min: 1, max: 40, optional: true })
  purpose?: string;
}

function keyOf(id: string): string {
  return `gateway/${id}`;
}

function viewOf({
  id,
  filename,
  purpose,
  bytes,
  created_at,
  expires_at,
}: FileRow): { id: string } & Record<string, unknown> {
  return {
    id,
    object: 'file',
    filename,
    purpose,
    bytes,
    status: 'processed',
    created_at: secondsOf(created_at),
    expires_at: secondsOf(expires_at),
  };
}

/** The input and output of batches. */
@Injectable()
export class Files {
  readonly shelf: Shelf<FileRow>;
  private readonly queue: JobQueue<JobRow & { id: string }>;

  constructor(
    private readonly database: Database,
    private readonly store: FileStore,
    housekeeping: Housekeeping,
    jobs: Jobs,
  ) {
    this.shelf = new Shelf(database, { table: 'gateway_files', noun: 'file', columns: sql`*` });
    // The row outlives its file for a while: a client that deletes as it pages has it as its cursor.
    this.queue = jobs.define(
      { table: 'gateway_files', key: 'id', concurrency: 4 },
      async (lease, { id }) => {
        await store.remove(keyOf(id));
        await lease.commit(sql`filename = ''`, 'done');
      },
    );
    housekeeping.expire('gateway_files', sql`expires_at < now() AND due_at IS NULL`);
  }

  async upload(door: OpenDoor): Promise<object> {
    const id = newId('file-');
    await withUpload(
      door.request,
      this.store,
      async (file, { filename, purpose, expires_after }) => {
        await this.store.keep(keyOf(id), file);
        await this.database.write(
          this.rowFor(
            { id, filename, purpose, bytes: file.size },
            door.endpoint?.id ?? null,
            expires_after.seconds,
          ),
        );
      },
    );
    return this.get(door, id);
  }

  /** Stores content, and answers with its size. It is nobody's file until `rowFor` has committed. */
  async write(id: string, content: AsyncIterable<Buffer>): Promise<number> {
    const file = await this.store.receive(content);
    await this.store.keep(keyOf(id), file).finally(() => file.discard());
    return file.size;
  }

  rowFor(
    { id, filename, purpose, bytes }: Omit<FileRow, 'created_at' | 'expires_at'>,
    endpointId: number | null,
    seconds: number,
  ): Statement {
    const end = sql`now() + make_interval(secs => ${seconds})`;
    return sql`
      INSERT INTO gateway_files (id, endpoint_id, filename, purpose, bytes, expires_at, due_at)
      VALUES (${id}, ${endpointId}, ${filename}, ${purpose}, ${bytes}, ${end}, ${end})`;
  }

  async list(door: Door, query: FilesQuery): Promise<List> {
    const filter = query.purpose === undefined ? undefined : sql`purpose = ${query.purpose}`;
    return listOf((await this.shelf.page(door, query, 'desc', filter)).map(viewOf), query.limit);
  }

  async get(door: Door, id: string): Promise<object> {
    return viewOf(await this.shelf.get(door, id));
  }

  open(id: string): Promise<Readable> {
    return this.store.open(keyOf(id)).catch((error: unknown) => {
      throw error instanceof MissingFile ? this.shelf.missing(id) : error;
    });
  }

  async download(door: Door, id: string): Promise<Download> {
    const { filename, bytes } = await this.shelf.get(door, id);
    return {
      content: await this.open(id),
      filename,
      type: 'application/octet-stream',
      size: bytes,
    };
  }

  async delete(door: Door, id: string): Promise<object> {
    const rows = await this.database.write(sql`
      UPDATE gateway_files SET expires_at = now(), due_at = now()
      WHERE id = ${id} AND ${this.shelf.seenFrom(door)} RETURNING 1`);
    if (rows.length === 0) throw this.shelf.missing(id);
    this.queue.wake();
    return { id, object: 'file', deleted: true };
  }
}
