import type { Readable } from 'node:stream';
import { Injectable } from '@nestjs/common';
import { Database, sql, type Statement } from '#platform/database';
import { type Download, Field } from '#platform/http';
import { type JobQueue, type JobRow, JobService, RetentionService } from '#platform/queue';
import { FileStore, MissingFileError } from '#platform/storage';
import type { GatewayContext, GatewayRequestContext } from '../gateway-context.js';
import {
  type CursorPage,
  CursorPageQuery,
  GatewayObjectRepository,
  toCursorPage,
} from '../wire/cursor-page.js';
import { newId, toUnixSeconds } from '../wire/fields.js';
import { withUpload } from './file-form.js';

export interface FileRow {
  readonly id: string;
  readonly filename: string;
  readonly purpose: string;
  readonly bytes: number;
  readonly created_at: Date;
  readonly expires_at: Date;
}

export class ListGatewayFilesQuery extends CursorPageQuery {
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
    created_at: toUnixSeconds(created_at),
    expires_at: toUnixSeconds(expires_at),
  };
}

/** The input and output files of batches. */
@Injectable()
export class GatewayFilesService {
  readonly objects: GatewayObjectRepository<FileRow>;
  private readonly queue: JobQueue<JobRow & { id: string }>;

  constructor(
    private readonly database: Database,
    private readonly store: FileStore,
    retention: RetentionService,
    jobs: JobService,
  ) {
    this.objects = new GatewayObjectRepository(database, {
      table: 'gateway_files',
      noun: 'file',
      columns: sql`*`,
    });
    // The row outlives its file for a while, since a client may be using its id as a cursor.
    this.queue = jobs.define(
      { table: 'gateway_files', key: 'id', concurrency: 4 },
      async (lease, { id }) => {
        await store.remove(keyOf(id));
        await lease.commit(sql`filename = ''`, 'done');
      },
    );
    retention.addExpiryRule('gateway_files', sql`expires_at < now() AND due_at IS NULL`);
  }

  async upload(gateway: GatewayRequestContext): Promise<object> {
    const id = newId('file-');
    await withUpload(
      gateway.request,
      this.store,
      async (file, { filename, purpose, expires_after }) => {
        await this.store.saveTempFile(keyOf(id), file);
        await this.database.write(
          this.buildInsertSql(
            { id, filename, purpose, bytes: file.size },
            gateway.endpoint?.id ?? null,
            expires_after.seconds,
          ),
        );
      },
    );
    return this.get(gateway, id);
  }

  /**
   * Stores content and returns its size. The file is not visible until `insertStatement` has
   * committed.
   */
  async write(id: string, content: AsyncIterable<Buffer>): Promise<number> {
    const file = await this.store.writeTempFile(content);
    await this.store.saveTempFile(keyOf(id), file).finally(() => file.discard());
    return file.size;
  }

  buildInsertSql(
    { id, filename, purpose, bytes }: Omit<FileRow, 'created_at' | 'expires_at'>,
    endpointId: number | null,
    seconds: number,
  ): Statement {
    const end = sql`now() + make_interval(secs => ${seconds})`;
    return sql`
      INSERT INTO gateway_files (id, endpoint_id, filename, purpose, bytes, expires_at, due_at)
      VALUES (${id}, ${endpointId}, ${filename}, ${purpose}, ${bytes}, ${end}, ${end})`;
  }

  async list(gateway: GatewayContext, query: ListGatewayFilesQuery): Promise<CursorPage> {
    const filter = query.purpose === undefined ? undefined : sql`purpose = ${query.purpose}`;
    return toCursorPage(
      (await this.objects.findPage(gateway, query, 'desc', filter)).map(viewOf),
      query.limit,
    );
  }

  async get(gateway: GatewayContext, id: string): Promise<object> {
    return viewOf(await this.objects.get(gateway, id));
  }

  open(id: string): Promise<Readable> {
    return this.store.open(keyOf(id)).catch((error: unknown) => {
      throw error instanceof MissingFileError ? this.objects.notFoundError(id) : error;
    });
  }

  async download(gateway: GatewayContext, id: string): Promise<Download> {
    const { filename, bytes } = await this.objects.get(gateway, id);
    return {
      content: await this.open(id),
      filename,
      type: 'application/octet-stream',
      size: bytes,
    };
  }

  async delete(gateway: GatewayContext, id: string): Promise<object> {
    const rows = await this.database.write(sql`
      UPDATE gateway_files SET expires_at = now(), due_at = now()
      WHERE id = ${id} AND ${this.objects.buildVisibilityFilter(gateway)} RETURNING 1`);
    if (rows.length === 0) throw this.objects.notFoundError(id);
    this.queue.wake();
    return { id, object: 'file', deleted: true };
  }
}
