import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Database, json, sql, type Statement } from '#platform/database';
import { ApiError } from '#platform/http';
import { type JobQueue, Jobs, type Lease } from '#platform/queue';
import { Admission } from '../admission/admission.js';
import type { Door } from '../door.js';
import { Doors } from '../doors.js';
import { Files } from '../files/files.js';
import { BatchLines, type StoredLine } from './batch-lines.js';
import type { BatchRow, Ending, LineError } from './batch.js';
import { LineCalls, outputLine } from './line-calls.js';

/** A batch gives up its slot this often, so that a long one does not keep the others waiting. */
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
export class BatchRunner {
  readonly queue: JobQueue<BatchRow>;

  constructor(
    private readonly database: Database,
    private readonly lines: BatchLines,
    private readonly calls: LineCalls,
    private readonly files: Files,
    private readonly doors: Doors,
    private readonly admission: Admission,
    jobs: Jobs,
  ) {
    this.queue = jobs.define(
      { table: 'batches', key: 'id', concurrency: 8, perWorkspace: 3 },
      (lease, batch) => this.run(lease, batch),
      {
        maxInterruptions: MAX_INTERRUPTIONS,
        giveUp: (lease, batch) => this.finish(lease, batch, [INTERRUPTED]),
      },
    );
  }

  private async run(lease: Lease, batch: BatchRow): Promise<void> {
    let failure: LineError[] | undefined;
    try {
      if (batch.status === 'validating') {
        const { total, errors } = await this.lines.load(
          batch,
          await this.files.open(batch.input_file_id),
          lease,
        );
        if (errors.length > 0) {
          const failed = sql`status = 'failed', errors = ${json(errors)}, ended_at = now()`;
          await lease.commit(failed, 'done', this.lines.clearing(batch.id));
          return;
        }
        await lease.commit(
          sql`status = 'in_progress', in_progress_at = now(), total = ${total}`,
          'continue',
        );
      }
      const isDone = batch.status === 'finalizing' || (await this.work(lease, batch));
      if (!isDone && !(await this.cutShort(batch))) {
        await lease.commit(sql`status = status`, new Date());
        return;
      }
    } catch (error) {
      // While the file store is away, the batch waits to be taken up again.
      if (!(error instanceof ApiError) || error.code === 'service_unavailable') throw error;
      failure = [{ code: error.code, message: error.message, param: null, line: null }];
    }
    await this.finish(lease, batch, failure);
  }

  /** One turn. Answers whether every line is now finished. */
  private async work(lease: Lease, batch: BatchRow): Promise<boolean> {
    const door = await this.doors.reopen(batch.endpoint_id, batch.scopes);
    const mayGoOn = this.watch(lease, batch);
    const inFlight = new Set<Promise<void>>();
    const state: { isDone: boolean; crash?: { error: unknown } } = { isDone: true };
    setMaxListeners(0, lease.signal);
    for await (const line of this.lines.where(batch.id, sql`succeeded IS NULL`)) {
      while (inFlight.size >= this.widthAt(door)) await Promise.race(inFlight);
      if (state.crash || !(await mayGoOn())) {
        state.isDone = false;
        break;
      }
      const running = this.runLine(lease, batch, line, mayGoOn)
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

  private widthAt(door: Door): number {
    return Math.ceil(
      door.tier.batch_concurrency * (this.admission.isBusy(door) ? SHARE_BESIDE_LIVE_CALLS : 1),
    );
  }

  /** The way to ask whether another call may start in this turn. */
  private watch(lease: Lease, batch: BatchRow): () => Promise<boolean> {
    const end = Date.now() + TURN_MILLISECONDS;
    let lookedAt = 0;
    let ending: Promise<Ending | undefined>;
    return async () => {
      if (Date.now() - lookedAt > LOOK_MILLISECONDS)
        [lookedAt, ending] = [Date.now(), this.cutShort(batch)];
      return !(await ending) && !lease.stopping && Date.now() < end;
    };
  }

  private async runLine(
    lease: Lease,
    batch: BatchRow,
    line: StoredLine,
    mayGoOn: () => Promise<boolean>,
  ): Promise<boolean> {
    const { signal } = lease;
    const charges: Statement[] = [];
    const pause = async (milliseconds: number): Promise<boolean> => {
      for (const end = Date.now() + milliseconds; Date.now() < end && (await mayGoOn());) {
        await sleep(Math.min(LOOK_MILLISECONDS, end - Date.now()), undefined, { signal });
      }
      return mayGoOn();
    };
    const made = await this.calls.make(batch, line, { signal, charges, pause });
    const writes = [
      ...(made ? [this.lines.finishing(batch.id, line.line, made.succeeded, made.output)] : []),
      ...charges,
    ];
    if (writes.length > 0) await lease.writeBeside(...writes);
    return made !== undefined;
  }

  private async cutShort({ id }: BatchRow): Promise<Ending | undefined> {
    const row = await this.database.lookup(sql<{ ending: Ending | null }>`
      SELECT CASE WHEN cancelling_at IS NOT NULL THEN 'cancelled' WHEN deadline < now() THEN 'expired' END AS ending
      FROM batches WHERE id = ${id}`);
    return row?.ending ?? undefined;
  }

  /** What was finished is kept, however the batch ends. The files' ids follow from its own, so a second try overwrites them. */
  private async finish(
    lease: Lease,
    batch: BatchRow,
    failure: LineError[] | undefined,
  ): Promise<void> {
    await lease.commit(
      sql`status = 'finalizing', finalizing_at = coalesce(finalizing_at, now())`,
      'continue',
    );
    const ending = failure ? 'failed' : ((await this.cutShort(batch)) ?? 'completed');
    const output = await this.fileOf(batch, 'output', sql`succeeded`, ending);
    const error = await this.fileOf(batch, 'error', sql`succeeded IS NOT TRUE`, ending);
    const changes = sql`status = ${ending}, ended_at = now(), errors = ${json(failure)}, output_file_id = ${output.id},
      error_file_id = ${error.id}, completed = ${output.count}, failed = ${error.count}`;
    await lease.commit(
      changes,
      'done',
      ...output.rows,
      ...error.rows,
      this.lines.clearing(batch.id),
    );
  }

  private async fileOf(
    batch: BatchRow,
    kind: string,
    condition: Statement,
    ending: Ending,
  ): Promise<{ id: string | null; count: number; rows: Statement[] }> {
    const lines = this.lines.where(batch.id, condition);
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
    return { id, count, rows: [this.files.rowFor(file, batch.endpoint_id, batch.output_seconds)] };
  }
}
