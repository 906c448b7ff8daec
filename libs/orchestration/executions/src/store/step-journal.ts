import type { CallJournal } from '#agents/agents';
import { addUsage, NO_USAGE, type TokenUsage, type UsageMeter } from '#ai/models';
import { type Database, json, sql, type Statement, violatedConstraint } from '#platform/database';
import type { Lease } from '#platform/queue';

interface JournalEntry {
  readonly call: string;
  readonly attempt: number;
  /** The attempt's usage up to and including this call. */
  readonly usage: TokenUsage;
  readonly result: object;
}

interface StepAttemptKey {
  readonly executionId: string;
  readonly stepId: string;
  readonly attempt: number;
}

/**
 * The finished calls of one step. They survive a crash, a pause and a retry, and are deleted when
 * it ends.
 */
export class StepJournal implements CallJournal {
  /** Usage that has been taken from the meter, and may not have been written. */
  readonly unwritten = new Set<Statement>();
  private calls?: Promise<JournalEntry[]>;
  /** What this attempt used under earlier leases. */
  private earlier = NO_USAGE;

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
    const usageWrites = this.takeUnsavedUsage();
    const insert = sql`
      INSERT INTO execution_calls (execution_id, step_id, call, attempt, usage, result)
      VALUES (${executionId}, ${stepId}, ${call}, ${attempt}, ${json(this.usage)}, ${json(result)})`;
    await this.lease.writeWhileHeld(insert, ...usageWrites).catch((error: unknown) => {
      // The write was repeated after a lost connection, and the first had committed.
      if (violatedConstraint(error) !== 'execution_calls_pkey') throw error;
    });
    for (const write of usageWrites) this.unwritten.delete(write);
  }

  takeUnsavedUsage(): Statement[] {
    const writes = this.meter.takePendingUsageWrites();
    for (const write of writes) this.unwritten.add(write);
    return writes;
  }

  /** Commit these with the step's end. A step without tools has nothing to clear. */
  buildClearSql(): Statement[] {
    return this.calls ? [sql`DELETE FROM execution_calls WHERE ${this.stepCondition}`] : [];
  }

  private get stepCondition(): Statement {
    return sql`execution_id = ${this.key.executionId} AND step_id = ${this.key.stepId}`;
  }

  private async load(): Promise<JournalEntry[]> {
    const calls = await this.database.query(sql<JournalEntry>`
      SELECT call, attempt, usage, result FROM execution_calls WHERE ${this.stepCondition}`);
    for (const { attempt, usage } of calls) {
      const isLater = usage.total_tokens > this.earlier.total_tokens;
      if (attempt === this.key.attempt && isLater) this.earlier = usage;
    }
    return calls;
  }
}
