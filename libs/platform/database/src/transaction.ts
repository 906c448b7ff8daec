import type pg from 'pg';
import type { DataSource, EntityManager, EntityTarget, ObjectLiteral, Repository } from 'typeorm';
import { roundTrip } from './round-trip.js';
import { sql, type Statement } from './sql.js';
import { setScopeStatement, type WorkspaceScope } from './workspace-scope.js';

/** An open transaction. It holds a connection, so make no network call while you have one. */
export class Transaction {
  private readonly whenCommitted: (() => void)[] = [];

  private constructor(
    private readonly client: pg.PoolClient,
    private readonly entities: EntityManager,
  ) {}

  static async run<T>(
    orm: DataSource,
    scope: WorkspaceScope,
    work: (transaction: Transaction) => Promise<T>,
  ): Promise<T> {
    const runner = orm.createQueryRunner();
    try {
      const client = (await runner.connect()) as pg.PoolClient;
      const transaction = new Transaction(client, runner.manager);
      const result = await runner.manager.transaction(async () => {
        await transaction.query(setScopeStatement(scope));
        return work(transaction);
      });
      for (const callback of transaction.whenCommitted) callback();
      return result;
    } finally {
      await runner.release();
    }
  }

  repository<Entity extends ObjectLiteral>(entity: EntityTarget<Entity>): Repository<Entity> {
    return this.entities.getRepository(entity);
  }

  async query<Row>(statement: Statement<Row>): Promise<Row[]> {
    const [rows] = await roundTrip(this.client, [statement]);
    return rows as Row[];
  }

  /** Takes a lock on `name` within the workspace, until this transaction ends. */
  async advisoryLock(name: string): Promise<void> {
    await this.query(sql`
      SELECT pg_advisory_xact_lock(hashtextextended(concat(current_workspace(), ${name}::text), 0))`);
  }

  afterCommit(callback: () => void): void {
    this.whenCommitted.push(callback);
  }
}
