import { runOutsideContext } from '#platform/context';
import { isUnavailable } from './failures.js';
import type { PlanCaching } from './round-trip.js';
import { sql, type Statement } from './sql.js';
import { setScopeStatement, type WorkspaceScope } from './workspace-scope.js';

type Results = unknown[][];
type Send = (statements: readonly Statement[], plans?: PlanCaching) => Promise<Results>;

interface PendingWrite {
  readonly scope: WorkspaceScope;
  readonly statements: readonly Statement[];
  readonly resolve: (results: Results | Promise<Results>) => void;
  readonly reject: (error: unknown) => void;
}

const MAX_GROUP_SIZE = 200;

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
  submit(scope: WorkspaceScope, statements: readonly Statement[]): Promise<Results> {
    return new Promise((resolve, reject) => {
      this.pending.push({ scope, statements, resolve, reject });
      if (this.running) return;
      this.running = true;
      runOutsideContext(() => setImmediate(() => void this.flush()));
    });
  }

  private async flush(): Promise<void> {
    while (this.pending.length > 0) await this.commitGroup(this.pending.splice(0, MAX_GROUP_SIZE));
    this.running = false;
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

  private async commitAlone({ scope, statements }: PendingWrite): Promise<Results> {
    return (await this.send([setScopeStatement(scope), ...statements])).slice(1);
  }
}
