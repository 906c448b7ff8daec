import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import { Connections } from './connections.js';
import { enter, type Scope } from './scope.js';
import type { Statement } from './sql.js';
import { Transaction } from './transaction.js';

abstract class ScopedDatabase {
  protected constructor(
    private readonly connections: Connections,
    private readonly scope: () => Scope,
  ) {}

  /** One statement in one round trip, on a connection of its own. */
  async query<Row>(statement: Statement<Row>): Promise<Row[]> {
    const [, rows] = await this.connections.send([enter(this.scope()), statement]);
    return rows as Row[];
  }

  /** A quick read by key on a busy path. It shares its round trip with others. */
  async lookup<Row>(statement: Statement<Row>): Promise<Row | undefined> {
    const [rows] = await this.connections.lookups.run(this.scope(), [statement]);
    return rows?.[0] as Row | undefined;
  }

  /**
   * Quick writes on a busy path, all or nothing. They share their round trip and commit with
   * others, and a refusal fails no one else. Answers with the rows of the first statement.
   */
  async write<Row>(first: Statement<Row>, ...alongside: Statement[]): Promise<Row[]> {
    const [rows] = await this.connections.writes.run(this.scope(), [first, ...alongside]);
    return rows as Row[];
  }

  /** For repositories, and for work that decides between its statements. */
  async transaction<T>(work: (transaction: Transaction) => Promise<T>): Promise<T> {
    return Transaction.run(this.connections.orm, this.scope(), work);
  }
}

/** The database as the current workspace sees it. Postgres hides every other workspace's rows. */
@Injectable()
export class Database extends ScopedDatabase {
  constructor(connections: Connections) {
    super(connections, currentWorkspaceId);
  }
}

/**
 * The one door to every workspace's rows, for key look-up, the reconciler and the operator. The
 * linter lets only files named `*.across-workspaces.ts` import it.
 */
@Injectable()
export class AcrossWorkspaces extends ScopedDatabase {
  constructor(connections: Connections) {
    super(connections, () => null);
  }
}
