import { Injectable } from '@nestjs/common';
import { Budget } from '#ai/models';
import { Database, json, sql, type Statement } from '#platform/database';
import { ApiError, invalidRequest } from '#platform/http';
import { Housekeeping } from '#platform/queue';
import type { Door } from '../door.js';
import { Files } from '../files/files.js';
import { checkedMetadata, newId } from '../wire/fields.js';
import { type CursorQuery, type List, listOf, Shelf } from '../wire/lists.js';
import { BatchRunner } from './batch-runner.js';
import { type BatchRow, batchView, type CreateBatchDto } from './batch.js';

const MAX_OPEN_BATCHES = 100;

function counted(column: Statement, condition: Statement): Statement {
  return sql`coalesce(${column}, (SELECT count(*) FROM batch_lines WHERE batch_id = batches.id AND ${condition})) AS ${column}`;
}

@Injectable()
export class Batches {
  private readonly shelf: Shelf<BatchRow>;

  constructor(
    private readonly database: Database,
    private readonly files: Files,
    private readonly runner: BatchRunner,
    private readonly budget: Budget,
    housekeeping: Housekeeping,
  ) {
    // Of two columns with one name, the driver keeps the later.
    const columns = sql`*, ${counted(sql`completed`, sql`succeeded`)}, ${counted(sql`failed`, sql`NOT succeeded`)}`;
    this.shelf = new Shelf(database, { table: 'batches', noun: 'batch', columns });
    housekeeping.expire('batches', sql`expires_at < now()`);
  }

  async create(
    door: Door,
    { input_file_id, endpoint, metadata, output_expires_after }: CreateBatchDto,
  ): Promise<object> {
    const { purpose } = await this.files.shelf.get(door, input_file_id);
    if (purpose !== 'batch')
      throw invalidRequest('input_file_id', 'must be a file with the purpose "batch"');
    await this.budget.requireRoom();
    const [row] = await this.database.query(sql<BatchRow>`
      INSERT INTO batches (id, endpoint_id, scopes, url, input_file_id, output_seconds, metadata, due_at)
      SELECT ${newId('batch_')}, ${door.endpoint?.id}, ${door.scopes}, ${endpoint}, ${input_file_id},
        ${output_expires_after.seconds}, ${json(metadata ? checkedMetadata(metadata) : undefined)}, now()
      WHERE (SELECT count(*) FROM batches WHERE due_at IS NOT NULL) < ${MAX_OPEN_BATCHES} RETURNING *`);
    if (!row) {
      throw new ApiError(
        'capacity_exceeded',
        `${MAX_OPEN_BATCHES} batches are under way. Wait for one to end.`,
        { retryAfterSeconds: 60 },
      );
    }
    this.runner.queue.wake();
    return batchView({ ...row, completed: 0, failed: 0 });
  }

  async list(door: Door, query: CursorQuery): Promise<List> {
    return listOf((await this.shelf.page(door, query, 'desc')).map(batchView), query.limit);
  }

  async get(door: Door, id: string): Promise<object> {
    return batchView(await this.shelf.get(door, id));
  }

  /** Its worker keeps it, so that the lines in flight finish and are not paid for in vain. */
  async cancel(door: Door, id: string): Promise<object> {
    await this.database.write(sql`
      UPDATE batches SET cancelling_at = now()
      WHERE id = ${id} AND ${this.shelf.seenFrom(door)} AND cancelling_at IS NULL
        AND status IN ('validating', 'in_progress')`);
    const batch = await this.shelf.get(door, id);
    if (batch.cancelling_at) return batchView(batch);
    throw new ApiError(
      'invalid_state',
      `This batch is ${batch.status}, and can no longer be cancelled.`,
    );
  }
}
