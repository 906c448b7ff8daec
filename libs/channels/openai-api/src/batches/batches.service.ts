import { Injectable } from '@nestjs/common';
import { BudgetService } from '#ai/models';
import { Database, json, sql, type Statement } from '#platform/database';
import { ApiError, invalidRequest } from '#platform/http';
import { RetentionService } from '#platform/queue';
import { GatewayFilesService } from '../files/gateway-files.service.js';
import type { GatewayContext } from '../gateway-context.js';
import {
  type CursorPage,
  type CursorPageQuery,
  GatewayObjectRepository,
  toCursorPage,
} from '../wire/cursor-page.js';
import { checkedMetadata, newId } from '../wire/fields.js';
import { type BatchRow, batchView, type CreateBatchDto } from './batch.js';
import { BatchProcessor } from './batch.processor.js';

const MAX_OPEN_BATCHES = 100;

function counted(column: Statement, condition: Statement): Statement {
  return sql`coalesce(${column}, (SELECT count(*) FROM batch_lines WHERE batch_id = batches.id AND ${condition})) AS ${column}`;
}

@Injectable()
export class BatchesService {
  private readonly objects: GatewayObjectRepository<BatchRow>;

  constructor(
    private readonly database: Database,
    private readonly files: GatewayFilesService,
    private readonly runner: BatchProcessor,
    private readonly budget: BudgetService,
    retention: RetentionService,
  ) {
    // Of two columns with one name, the driver keeps the later.
    const columns = sql`*, ${counted(sql`completed`, sql`succeeded`)}, ${counted(sql`failed`, sql`NOT succeeded`)}`;
    this.objects = new GatewayObjectRepository(database, {
      table: 'batches',
      noun: 'batch',
      columns,
    });
    retention.addExpiryRule('batches', sql`expires_at < now()`);
  }

  async create(
    gateway: GatewayContext,
    { input_file_id, endpoint, metadata, output_expires_after }: CreateBatchDto,
  ): Promise<object> {
    const { purpose } = await this.files.objects.get(gateway, input_file_id);
    if (purpose !== 'batch')
      throw invalidRequest('input_file_id', 'must be a file with the purpose "batch"');
    await this.budget.requireBudget();
    const [row] = await this.database.query(sql<BatchRow>`
      INSERT INTO batches (id, endpoint_id, scopes, url, input_file_id, output_seconds, metadata, due_at)
      SELECT ${newId('batch_')}, ${gateway.endpoint?.id}, ${gateway.scopes}, ${endpoint}, ${input_file_id},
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

  async list(gateway: GatewayContext, query: CursorPageQuery): Promise<CursorPage> {
    return toCursorPage(
      (await this.objects.findPage(gateway, query, 'desc')).map(batchView),
      query.limit,
    );
  }

  async get(gateway: GatewayContext, id: string): Promise<object> {
    return batchView(await this.objects.get(gateway, id));
  }

  /**
   * The worker keeps the batch until the lines in flight finish, since those are already paid for.
   */
  async cancel(gateway: GatewayContext, id: string): Promise<object> {
    await this.database.write(sql`
      UPDATE batches SET cancelling_at = now()
      WHERE id = ${id} AND ${this.objects.buildVisibilityFilter(gateway)} AND cancelling_at IS NULL
        AND status IN ('validating', 'in_progress')`);
    const batch = await this.objects.get(gateway, id);
    if (batch.cancelling_at) return batchView(batch);
    throw new ApiError(
      'invalid_state',
      `This batch is ${batch.status}, and can no longer be cancelled.`,
    );
  }
}
