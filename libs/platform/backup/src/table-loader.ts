import { pipeline } from 'node:stream/promises';
import type pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { quoted, tablesOf } from './catalog.js';
import { type Contents, SESSION_SETTINGS } from './format.js';

/** Replaces every table's rows, in one transaction, with no more than an owner's rights. */
export class TableLoader {
  private readonly loaded = new Map<string, number>();

  private constructor(
    private readonly session: pg.Client,
    readonly contents: Contents,
    private readonly afterwards: readonly string[],
  ) {}

  /** Lifts what would refuse or change the rows. References are put back, and checked, at the end. */
  static async begin(session: pg.Client, contents: Contents): Promise<TableLoader> {
    await session.query(`${SESSION_SETTINGS}; BEGIN`);
    const names = contents.tables.map(({ name }) => name);
    const tables = (await tablesOf(session)).filter(({ name }) => names.includes(name));
    const { rows: references } = await session.query<{ drop: string; add: string }>(
      `SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname) AS drop,
         format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname,
           pg_get_constraintdef(oid)) AS add
       FROM pg_constraint WHERE contype = 'f' AND conrelid = ANY ($1::regclass[]) ORDER BY oid`,
      [tables.map(({ name }) => quoted(name))],
    );
    const alterAll = (change: string, those = tables): string[] =>
      those.map(({ name }) => `ALTER TABLE ${quoted(name)} ${change}`);
    const forced = tables.filter(({ is_forced }) => is_forced);
    const before = [
      ...references.map(({ drop }) => drop),
      ...alterAll('NO FORCE ROW LEVEL SECURITY', forced),
      ...alterAll('DISABLE TRIGGER USER'),
      `TRUNCATE ${quoted(...names)}`,
    ];
    await session.query(before.join(';'));
    return new TableLoader(session, contents, [
      ...references.map(({ add }) => add),
      ...alterAll('FORCE ROW LEVEL SECURITY', forced),
      ...alterAll('ENABLE TRIGGER USER'),
      `ANALYZE ${quoted(...names)}`,
    ]);
  }

  get rows(): number {
    return [...this.loaded.values()].reduce((sum, rows) => sum + rows, 0);
  }

  /** A table that has not got as many rows as the backup says it has. */
  get incomplete(): string | undefined {
    return this.contents.tables.find(({ name, rows }) => rows !== (this.loaded.get(name) ?? 0))
      ?.name;
  }

  async load(table: string, piece: AsyncIterable<Buffer>): Promise<void> {
    const { columns = [] } = this.contents.tables.find(({ name }) => name === table) ?? {};
    const copy = copyFrom(`COPY ${quoted(table)} (${quoted(...columns)}) FROM STDIN`);
    await pipeline(piece, this.session.query(copy));
    this.loaded.set(table, (this.loaded.get(table) ?? 0) + copy.rowCount);
  }

  async commit(): Promise<void> {
    for (const { name, value } of this.contents.sequences) {
      await this.session.query('SELECT setval($1, $2)', [quoted(name), value]);
    }
    await this.session.query([...this.afterwards, 'COMMIT'].join(';'));
  }
}
