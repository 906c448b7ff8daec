import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Database, json, sql, type Statement } from '#platform/database';
import { ApiError } from '#platform/http';
import { type JobQueue, JobService, type Lease } from '#platform/queue';
import { TierAdmissionService } from '../admission/tier-admission.service.js';
import { GatewayFilesService } from '../files/gateway-files.service.js';
import type { GatewayContext } from '../gateway-context.js';
import { GatewayContextService } from '../gateway-context.service.js';
import { BatchLineExecutor, outputLine } from './batch-line-executor.service.js';
import { BatchLinesRepository, type StoredLine } from './batch-lines.repository.js';
import type { BatchEndStatus, BatchRow, LineError } from './batch.js';

/** A batch releases its slot this often, so that a long one does not keep others waiting. */
const TURN_MILLISECONDS = 30_000;
const LOOK_MILLISECONDS = 250;
const MAX_INTERRUPTIONS = 25;
const INTERRUPTED: LineError = {
  code: 'internal_error',
  message: "Workers broke off this batch again and again. The server's log says why.",
  param: null,
  line: null,
};
/** While callers wait on the same endpoint, a batch keeps only this share of its lines in flight. */
const SHARE_BESIDE_LIVE_CALLS = 0.25;

/** Takes a batch from its input file to its output files, on the queue. */
@Injectable()
export class BatchProcessor {
  readonly queue: JobQueue<BatchRow>;

  constructor(
    private readonly database: Database,
    private readonly lines: BatchLinesRepository,
    private readonly calls: BatchLineExecutor,
    private readonly files: GatewayFilesService,
    private readonly contexts: GatewayContextService,
    private readonly admission: TierAdmissionService,
    jobs: JobService,
  ) {
    this.queue = jobs.define(
      { table: 'batches', key: 'id', concurrency: 8, perWorkspace: 3, maxExtraSlots: 64 },
      (lease, batch) => this.run(lease, batch),
      {
        maxInterruptions: MAX_INTERRUPTIONS,
        giveUp: (lease, batch) => this.writeResultsAndEndBatch(lease, batch, [INTERRUPTED]),
      },
    );
  }

  private async run(lease: Lease, batch: BatchRow): Promise<void> {
    let failure: LineError[] | undefined;
    try {
      if (batch.status === 'validating') {
        const { total, errors } = await this.lines.importFile(
          batch,
          await this.files.open(batch.input_file_id),
          lease,
        );
        if (errors.length > 0) {
          const failed = sql`status = 'failed', errors = ${json(errors)}, ended_at = now()`;
          await lease.commit(failed, 'done', this.lines.buildDeleteSql(batch.id));
          return;
        }
        await lease.commit(
          sql`status = 'in_progress', in_progress_at = now(), total = ${total}`,
          'continue',
        );
      }
      const isDone = batch.status === 'finalizing' || (await this.processLines(lease, batch));
      if (!isDone && !(await this.checkCancelledOrExpired(batch))) {
        await lease.commit(sql`status = status`, new Date());
        return;
      }
    } catch (error) {
      // If the file store is unavailable, the job is retried later.
      if (!(error instanceof ApiError) || error.code === 'service_unavailable') throw error;
      failure = [{ code: error.code, message: error.message, param: null, line: null }];
    }
    await this.writeResultsAndEndBatch(lease, batch, failure);
  }

  /** Works on the batch for one turn. Returns whether every line is now finished. */
  private async processLines(lease: Lease, batch: BatchRow): Promise<boolean> {
    const gateway = await this.contexts.createForJob(batch.endpoint_id, batch.scopes);
    const shouldContinue = this.createCancellationCheck(lease, batch);
    const inFlight = new Set<Promise<void>>();
    const state: { isDone: boolean; crash?: { error: unknown } } = { isDone: true };
    setMaxListeners(0, lease.signal);
    for await (const line of this.lines.streamMatchingLines(batch.id, sql`succeeded IS NULL`)) {
      while (inFlight.size >= this.chooseConcurrency(gateway)) await Promise.race(inFlight);
      if (state.crash || !(await shouldContinue())) {
        state.isDone = false;
        break;
      }
      const running = this.runLine(lease, batch, line, shouldContinue)
        .then(
          (isFinished) => void (state.isDone &&= isFinished),
          (error: unknown) => void (state.crash ??= { error }),
        )
        .finally(() => inFlight.delete(running));
      inFlight.add(running);
    }
    await Promise.all(inFlight);
    if (state.crash) throw state.crash.error;
    return state.isDone;
  }

  private chooseConcurrency(gateway: GatewayContext): number {
    return Math.ceil(
      gateway.tier.batch_concurrency *
        (this.admission.hasLiveCalls(gateway) ? SHARE_BESIDE_LIVE_CALLS : 1),
    );
  }

  /** Returns a function that says whether another call may start in this turn. */
  private createCancellationCheck(lease: Lease, batch: BatchRow): () => Promise<boolean> {
    const end = Date.now() + TURN_MILLISECONDS;
    let lookedAt = 0;
    let ending: Promise<BatchEndStatus | undefined>;
    return async () => {
      if (Date.now() - lookedAt > LOOK_MILLISECONDS)
        [lookedAt, ending] = [Date.now(), this.checkCancelledOrExpired(batch)];
      return !(await ending) && !lease.stopping && Date.now() < end;
    };
  }

  private async runLine(
    lease: Lease,
    batch: BatchRow,
    line: StoredLine,
    shouldContinue: () => Promise<boolean>,
  ): Promise<boolean> {
    const { signal } = lease;
    const charges: Statement[] = [];
    const pause = async (milliseconds: number): Promise<boolean> => {
      for (const end = Date.now() + milliseconds; Date.now() < end && (await shouldContinue());) {
        await sleep(Math.min(LOOK_MILLISECONDS, end - Date.now()), undefined, { signal });
      }
      return shouldContinue();
    };
    const made = await this.calls.execute(batch, line, { signal, charges, pause });
    const writes = [
      ...(made
        ? [this.lines.buildFinishLineSql(batch.id, line.line, made.succeeded, made.output)]
        : []),
      ...charges,
    ];
    if (writes.length > 0) await lease.writeWhileHeld(...writes);
    return made !== undefined;
  }

  private async checkCancelledOrExpired({ id }: BatchRow): Promise<BatchEndStatus | undefined> {
    const row = await this.database.lookup(sql<{ ending: BatchEndStatus | null }>`
      SELECT CASE WHEN cancelling_at IS NOT NULL THEN 'cancelled' WHEN deadline < now() THEN 'expired' END AS ending
      FROM batches WHERE id = ${id}`);
    return row?.ending ?? undefined;
  }

  /**
   * Writes the result files, however the batch ended. Their ids derive from the batch's, so a retry
   * overwrites them.
   */
  private async writeResultsAndEndBatch(
    lease: Lease,
    batch: BatchRow,
    failure: LineError[] | undefined,
  ): Promise<void> {
    await lease.commit(
      sql`status = 'finalizing', finalizing_at = coalesce(finalizing_at, now())`,
      'continue',
    );
    const ending = failure
      ? 'failed'
      : ((await this.checkCancelledOrExpired(batch)) ?? 'completed');
    const output = await this.writeResultFile(batch, 'output', sql`succeeded`, ending);
    const error = await this.writeResultFile(batch, 'error', sql`succeeded IS NOT TRUE`, ending);
    const changes = sql`status = ${ending}, ended_at = now(), errors = ${json(failure)}, output_file_id = ${output.id},
      error_file_id = ${error.id}, completed = ${output.count}, failed = ${error.count}`;
    await lease.commit(
      changes,
      'done',
      ...output.rows,
      ...error.rows,
      this.lines.buildDeleteSql(batch.id),
    );
  }

  private async writeResultFile(
    batch: BatchRow,
    kind: string,
    condition: Statement,
    ending: BatchEndStatus,
  ): Promise<{ id: string | null; count: number; rows: Statement[] }> {
    const lines = this.lines.streamMatchingLines(batch.id, condition);
    const first = await lines.next();
    if (first.done) return { id: null, count: 0, rows: [] };
    const unfinished = {
      code: `batch_${ending}`,
      message: `The batch was ${ending} before this request had its turn.`,
    };
    let count = 0;
    const bytesOf = ({ custom_id, content, succeeded }: StoredLine): Buffer => {
      count++;
      return Buffer.from(
        `${succeeded === null ? outputLine(custom_id, null, unfinished) : content}\n`,
      );
    };
    async function* content(start: StoredLine): AsyncGenerator<Buffer> {
      yield bytesOf(start);
      for await (const line of lines) yield bytesOf(line);
    }
    const id = `file-${batch.id.replace('batch_', '')}-${kind}`;
    const file = {
      id,
      filename: `${batch.id}_${kind}.jsonl`,
      purpose: 'batch_output',
      bytes: await this.files.write(id, content(first.value)),
    };
    return {
      id,
      count,
      rows: [this.files.buildInsertSql(file, batch.endpoint_id, batch.output_seconds)],
    };
  }
}
