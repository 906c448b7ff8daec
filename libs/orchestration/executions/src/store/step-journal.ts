import type { CallJournal } from '#agents/agents';
import { addUsage, NO_USAGE, type TokenUsage, type UsageMeter } from '#ai/models';
import { type Database, json, sql, type Statement, violatedConstraint } from '#platform/database';
import type { Lease } from '#platform/queue';
import { StepError } from '../engine/plan/run-state.js';
import { MAX_RUN_CHARACTERS, RUN_TOO_LARGE } from '../engine/plan/size-limit.js';

interface JournalEntry {
  readonly call: string;
  readonly attempt: number;
  /** The attempt's usage up to and including this call. */
  readonly usage: TokenUsage;
  readonly result: object;
  readonly characters: number;
}

interface StepAttemptKey {
  readonly executionId: string;
  readonly stepId: string;
  readonly attempt: number;
}

/**
 * The finished calls of one step. They survive a crash, a pause and a retry, and are deleted when
 * it completes.
 */
export class StepJournal implements CallJournal {
  /** Usage that has been taken from the meter, and may not have been written. */
  readonly unwritten = new Set<Statement>();
  private calls?: Promise<JournalEntry[]>;
  /** What this attempt used under earlier leases. */
  private earlier = NO_USAGE;
  private characters = 0;

  constructor(
    private readonly database: Database,
    private readonly lease: Lease,
    private readonly key: StepAttemptKey,
    readonly meter: UsageMeter,
  ) {}

  get usage(): TokenUsage {
    return addUsage(this.earlier, this.meter.total);
  }

  async find(call: string): Promise<unknown> {
    return (await (this.calls ??= this.load())).find((kept) => kept.call === call)?.result;
  }

  async save(call: string, result: object): Promise<void> {
    const { executionId, stepId, attempt } = this.key;
    const text = json(result);
    this.characters += text?.length ?? 0;
    if (this.characters > MAX_RUN_CHARACTERS)
      throw new StepError(RUN_TOO_LARGE.code, RUN_TOO_LARGE.message);
    const usageWrites = this.takeUnsavedUsage();
    const insert = sql`
      INSERT INTO execution_calls (execution_id, step_id, call, attempt, usage, result)
      VALUES (${executionId}, ${stepId}, ${call}, ${attempt}, ${json(this.usage)}, ${text})`;
    await this.lease.writeWhileHeld(insert, ...usageWrites).catch((error: unknown) => {
      // The write was repeated after a lost connection, and the first had committed.
      if (violatedConstraint(error) !== 'execution_calls_pkey') throw error;
    });
    for (const write of usageWrites) this.unwritten.delete(write);
  }

  /** All that is not known to be written, including the usage of a `save` that failed. */
  listUnwrittenUsage(): Statement[] {
    this.takeUnsavedUsage();
    return [...this.unwritten];
  }

  private takeUnsavedUsage(): Statement[] {
    const writes = this.meter.takePendingUsageWrites();
    for (const write of writes) this.unwritten.add(write);
    return writes;
  }

  /** Commit these when the step completes. A step without tools has nothing to clear. */
  buildClearSql(): Statement[] {
    return this.calls ? [sql`DELETE FROM execution_calls WHERE ${this.stepCondition}`] : [];
  }

  private get stepCondition(): Statement {
    return sql`execution_id = ${this.key.executionId} AND step_id = ${this.key.stepId}`;
  }

  private async load(): Promise<JournalEntry[]> {
    const calls = await this.database.query(sql<JournalEntry>`
      SELECT call, attempt, usage, result, length(result::text) AS characters
      FROM execution_calls WHERE ${this.stepCondition}`);
    for (const { attempt, usage, characters } of calls) {
      this.characters += characters;
      const isLater = usage.total_tokens > this.earlier.total_tokens;
      if (attempt === this.key.attempt && isLater) this.earlier = usage;
    }
    return calls;
  }
}

/** Gives a retry the finished calls of these steps, so that it does not make them again. */
export function buildCopyJournalsSql(fromId: string, toId: string, stepIds: string[]): Statement {
  // Attempt 0 keeps their usage out of the retry's, since the first run has paid for them.
  return sql`
    INSERT INTO execution_calls (execution_id, step_id, call, attempt, usage, result)
    SELECT ${toId}, step_id, call, 0, usage, result FROM execution_calls
    WHERE execution_id = ${fromId} AND step_id = ANY(${stepIds})`;
}
