import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { ConnectionPool } from './connection-pool.js';
import type { Statement } from './sql.js';
import { Transaction } from './transaction.js';
import { setScopeStatement, type WorkspaceScope } from './workspace-scope.js';

abstract class ScopedDatabase {
  protected constructor(
    private readonly connections: ConnectionPool,
    private readonly scope: () => WorkspaceScope,
  ) {}

  /** One statement in one round trip, on a connection of its own. */
  async query<Row>(statement: Statement<Row>): Promise<Row[]> {
    const [, rows] = await this.connections.sendStatements([
      setScopeStatement(this.scope()),
      statement,
    ]);
    return rows as Row[];
  }

  /** Reads one row by key, on a hot path. It shares its round trip with other look-ups. */
  async lookup<Row>(statement: Statement<Row>): Promise<Row | undefined> {
    const [rows] = await this.connections.lookups.submit(this.scope(), [statement]);
    return rows?.[0] as Row | undefined;
  }

  /**
   * Runs short writes atomically, on a hot path. They share their round trip and commit with other
   * writes, and an error fails no one else's. Returns the rows of the first statement.
   */
  async write<Row>(first: Statement<Row>, ...alongside: Statement[]): Promise<Row[]> {
    const [rows] = await this.connections.writes.submit(this.scope(), [first, ...alongside]);
    return rows as Row[];
  }

  /** For a small write that must never wait behind others, such as a lease's renewal. */
  async writeUrgently<Row>(statement: Statement<Row>): Promise<Row[]> {
    const [rows] = await this.connections.urgentWrites.submit(this.scope(), [statement]);
    return rows as Row[];
  }

  /** For TypeORM repositories, and for work in which one statement depends on another's result. */
  async transaction<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    return Transaction.run(this.connections.orm, this.scope(), work);
  }
}

/** The database as the current workspace sees it. Postgres hides every other workspace's rows. */
@Injectable()
export class Database extends ScopedDatabase {
  constructor(connections: ConnectionPool) {
    super(connections, currentWorkspaceId);
  }
}

/**
 * The only access to every workspace's rows, for key look-up, the reconciler and the operator. The
 * linter lets only files named `*.across-workspaces.ts` import it.
 */
@Injectable()
export class AcrossWorkspaces extends ScopedDatabase {
  constructor(connections: ConnectionPool) {
    super(connections, () => null);
  }
}
