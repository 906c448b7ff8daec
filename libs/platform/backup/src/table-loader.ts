import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { listTables, quoteIdentifiers } from './catalog.js';
import { type BackupContents, SESSION_SETTINGS } from './format.js';

/** Replaces every table's rows, in one transaction, with no more than an owner's rights. */
export class TableLoader {
  private readonly loaded = new Map<string, number>();

  private constructor(
    private readonly session: pg.Client,
    readonly contents: BackupContents,
    private readonly afterwards: readonly string[],
  ) {}

  /**
   * Turns off foreign keys, triggers and row-level security. `commit` turns them on and checks the
   * keys.
   */
  static async begin(session: pg.Client, contents: BackupContents): Promise<TableLoader> {
    await session.query(`${SESSION_SETTINGS}; BEGIN`);
    const names = contents.tables.map(({ name }) => name);
    const tables = (await listTables(session)).filter(({ name }) => names.includes(name));
    const { rows: references } = await session.query<{ drop: string; add: string }>(
      `SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) AS drop,
         format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname,
           pg_get_constraintdef(oid)) AS add
       FROM pg_constraint WHERE contype = 'f' AND conrelid = ANY ($1::regclass[]) ORDER BY oid`,
      [tables.map(({ name }) => quoteIdentifiers(name))],
    );
    const alterAll = (change: string, those = tables): string[] =>
      those.map(({ name }) => `ALTER TABLE ${quoteIdentifiers(name)} ${change}`);
    const forced = tables.filter(({ is_forced }) => is_forced);
    const before = [
      ...references.map(({ drop }) => drop),
      ...alterAll('NO FORCE ROW LEVEL SECURITY', forced),
      ...alterAll('DISABLE TRIGGER USER'),
      `TRUNCATE ${quoteIdentifiers(...names)}`,
    ];
    await session.query(before.join(';'));
    return new TableLoader(session, contents, [
      ...references.map(({ add }) => add),
      ...alterAll('FORCE ROW LEVEL SECURITY', forced),
      ...alterAll('ENABLE TRIGGER USER'),
      `ANALYZE ${quoteIdentifiers(...names)}`,
    ]);
  }

  get rows(): number {
    return [...this.loaded.values()].reduce((sum, rows) => sum + rows, 0);
  }

  /** The first table with fewer or more rows than the backup lists for it. */
  get firstIncompleteTable(): string | undefined {
    return this.contents.tables.find(({ name, rows }) => rows !== (this.loaded.get(name) ?? 0))
      ?.name;
  }

  async load(table: string, piece: AsyncIterable<Buffer>): Promise<void> {
    const { columns = [] } = this.contents.tables.find(({ name }) => name === table) ?? {};
    const copy = copyFrom(
      `COPY ${quoteIdentifiers(table)} (${quoteIdentifiers(...columns)}) FROM STDIN`,
    );
    await pipeline(piece, this.session.query(copy));
    this.loaded.set(table, (this.loaded.get(table) ?? 0) + copy.rowCount);
  }

  async commit(): Promise<void> {
    for (const { name, value } of this.contents.sequences) {
      await this.session.query('SELECT setval($1, $2)', [quoteIdentifiers(name), value]);
    }
    await this.session.query([...this.afterwards, 'COMMIT'].join(';'));
  }
}
