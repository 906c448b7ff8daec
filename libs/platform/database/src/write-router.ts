import { Semaphore } from '#platform/semaphore';
import { GroupCommit, parameterSize, type Results, type Send } from './group-commit.js';
import type { Statement } from './sql.js';
import type { WorkspaceScope } from './workspace-scope.js';

const LARGE_WRITE_CHARACTERS = 64_000;
const LARGE_WRITE_CONNECTIONS = 2;

/**
 * Keeps large writes out of the commit that all workspaces share. A workspace with a large write
 * under way gets a group commit of its own, and those take turns on two connections.
 */
export class WriteRouter {
  private readonly shared: GroupCommit;
  private readonly separate = new Map<WorkspaceScope, { group: GroupCommit; pending: number }>();
  private readonly sendInTurn: Send;

  constructor(send: Send) {
    const connections = new Semaphore(LARGE_WRITE_CONNECTIONS);
    this.shared = new GroupCommit(send);
    this.sendInTurn = (statements, plans) => connections.run(() => send(statements, plans));
  }

  submit(scope: WorkspaceScope, statements: readonly Statement[]): Promise<Results> {
    const size = parameterSize(statements);
    const isLarge = size >= LARGE_WRITE_CHARACTERS;
    // The workspace's small writes follow its large ones, whose row locks they may need.
    // Writes across workspaces come from many tenants, so they do not.
    let own = this.separate.get(scope);
    if (!isLarge) return (scope && own ? own.group : this.shared).submit(scope, statements, size);

    own ??= { group: new GroupCommit(this.sendInTurn), pending: 0 };
    this.separate.set(scope, own);
    own.pending++;
    return own.group.submit(scope, statements, size).finally(() => {
      if (--own.pending === 0) this.separate.delete(scope);
    });
  }
}
