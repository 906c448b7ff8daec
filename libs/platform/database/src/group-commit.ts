import { runOutsideContext } from '#platform/context';
import { isUnavailable, sqlStateOf } from './failures.js';
import type { PlanCaching } from './round-trip.js';
import { sql, type Statement } from './sql.js';
import { setScopeStatement, type WorkspaceScope } from './workspace-scope.js';

export type Results = unknown[][];
export type Send = (statements: readonly Statement[], plans?: PlanCaching) => Promise<Results>;

interface PendingWrite {
  readonly scope: WorkspaceScope;
  readonly statements: readonly Statement[];
  readonly size: number;
  readonly resolve: (results: Results | Promise<Results>) => void;
  readonly reject: (error: unknown) => void;
}

const DEADLOCK = '40P01';
const MAX_DEADLOCK_TRIES = 5;
const MAX_GROUP_SIZE = 200;
const MAX_GROUP_CHARACTERS = 1_000_000;

/** Roughly how many characters the statements' parameters hold. */
export function parameterSize(statements: readonly Statement[]): number {
  let size = 0;
  for (const { values } of statements) {
    for (const value of values) {
      if (typeof value === 'string' || Buffer.isBuffer(value)) size += value.length;
      else if (Array.isArray(value))
        for (const item of value) size += typeof item === 'string' ? item.length : 1;
    }
  }
  return size;
}

/**
 * The lock time-out keeps one locked row from holding up the group: each write is then sent alone.
 * Sequential scans are off because plans are cached, also those made while a table was small.
 */
const SETTINGS = sql`
  SELECT set_config('lock_timeout', '200ms', true), set_config('enable_seqscan', 'off', true),
         set_config('jit', 'off', true)`;

/**
 * Lets short transactions that arrive together share one round trip and one commit. One group is
 * sent at a time, and writes that arrive meanwhile form the next, so nothing waits on a timer.
 */
export class GroupCommit {
  private readonly pending: PendingWrite[] = [];
  private running = false;

  constructor(private readonly send: Send) {}

  /** Resolves after the commit. The statements take effect together or not at all. */
  submit(
    scope: WorkspaceScope,
    statements: readonly Statement[],
    size = parameterSize(statements),
  ): Promise<Results> {
    return new Promise((resolve, reject) => {
      this.pending.push({ scope, statements, size, resolve, reject });
      if (this.running) return;
      this.running = true;
      runOutsideContext(() => setImmediate(() => void this.flush()));
    });
  }

  private async flush(): Promise<void> {
    while (this.pending.length > 0) await this.commitGroup(this.takeNextGroup());
    this.running = false;
  }

  /** At least one write, and as many more as fit the limits on count and size. */
  private takeNextGroup(): PendingWrite[] {
    let count = 0;
    let characters = 0;
    for (const { size } of this.pending) {
      characters += size;
      if (count === MAX_GROUP_SIZE || (count > 0 && characters > MAX_GROUP_CHARACTERS)) break;
      count++;
    }
    return this.pending.splice(0, count);
  }

  private async commitGroup(writes: PendingWrite[]): Promise<void> {
    const statements = [SETTINGS];
    const starts = writes.map(({ scope, statements: own }, index) => {
      if (scope !== writes[index - 1]?.scope) statements.push(setScopeStatement(scope));
      return statements.push(...own) - own.length;
    });
    try {
      const results = await this.send(statements, 'kept');
      writes.forEach(({ statements: own, resolve }, index) => {
        const start = starts[index] ?? 0;
        resolve(results.slice(start, start + own.length));
      });
    } catch (error) {
      // An SQL error rolled the group back, so each write is sent again alone and only the bad one
      // fails. After a lost connection it is unknown what committed, so each caller must decide.
      for (const write of writes) {
        if (isUnavailable(error)) write.reject(error);
        else write.resolve(this.commitAlone(write));
      }
    }
  }

  /** Postgres rolls back the loser of a deadlock, so it is safe to send again. */
  private async commitAlone({ scope, statements }: PendingWrite): Promise<Results> {
    for (let tries = 1; ; tries++) {
      try {
        return (await this.send([setScopeStatement(scope), ...statements])).slice(1);
      } catch (error) {
        if (sqlStateOf(error) !== DEADLOCK || tries === MAX_DEADLOCK_TRIES) throw error;
      }
    }
  }
}
