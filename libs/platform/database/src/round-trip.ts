import { createRequire } from 'node:module';
import pg from 'pg';
import { parseJson } from '#platform/json';
import type { Statement } from './sql.js';

type Row = Record<string, unknown>;
type Parser = (text: string) => unknown;

/**
 * Whether Postgres caches the statements' plans. That suits only look-ups by key: a list's plan for
 * a large workspace reads the whole table, and would then be used for a small one too.
 */
export type PlanCaching = 'kept' | 'fresh';

// An internal of `pg`, which is why package.json pins its version. It has no types.
const { prepareValue } = createRequire(import.meta.url)('pg/lib/utils.js') as {
  prepareValue: (value: unknown) => string | Buffer | null;
};

const { builtins } = pg.types;
const PARSERS = new Map<number, Parser>([
  [builtins.INT8, Number],
  [builtins.NUMERIC, Number],
  [builtins.JSON, parseJson],
]);
const defaultParserOf = pg.types.getTypeParser as (type: number) => Parser;

/** The statements prepared on each connection. Their texts come from the code, so they are few. */
const preparedOn = new WeakMap<pg.Connection, Set<string>>();
const pooled = new WeakSet<pg.Connection>();

/** Behind a pooler the next transaction may reach a server that lacks our prepared statements. */
export function disablePreparedStatements({ connection }: pg.Client): void {
  pooled.add(connection);
}

/**
 * Sends statements in one packet with a single Sync, so that Postgres runs them as one transaction
 * and replies once. The pipelining in `pg` syncs after each statement, so it cannot do this. The
 * driver calls the `handle…` methods.
 */
class RoundTrip implements pg.Submittable {
  private readonly results: Row[][] = [];
  private readonly newlyPrepared = new Set<string>();
  private prepared = new Set<string>();
  private columns: { name: string; parse: Parser }[] = [];
  private rows: Row[] = [];

  constructor(
    private readonly statements: readonly Statement[],
    private readonly plans: PlanCaching,
    private readonly resolve: (results: Row[][]) => void,
    readonly handleError: (error: Error) => void,
  ) {}

  submit(connection: pg.Connection): void {
    this.prepared = preparedOn.get(connection) ?? this.prepared;
    preparedOn.set(connection, this.prepared);
    connection.stream.cork();
    for (const { shape, text, values } of this.statements) {
      const name = this.plans === 'fresh' || pooled.has(connection) ? '' : shape.name;
      if (name === '') {
        connection.parse({ name, text, types: [] }, true);
      } else if (!this.prepared.has(name) && !this.newlyPrepared.has(name)) {
        // A failed round trip may have prepared it already. Closing an unknown statement is no
        // error.
        connection.close({ type: 'S', name }, true);
        connection.parse({ name, text, types: [] }, true);
        this.newlyPrepared.add(name);
      }
      connection.bind(
        { statement: name, values: values.map((value) => prepareValue(value)) },
        true,
      );
      connection.describe({ type: 'P' }, true);
      connection.execute(null, true);
    }
    connection.sync();
    connection.stream.uncork();
  }

  handleRowDescription({ fields }: { fields: pg.FieldDef[] }): void {
    this.columns = fields.map(({ name, dataTypeID }) => ({
      name,
      parse: PARSERS.get(dataTypeID) ?? defaultParserOf(dataTypeID),
    }));
  }

  handleDataRow({ fields }: { fields: (string | null)[] }): void {
    const row: Row = {};
    this.columns.forEach(({ name, parse }, index) => {
      const text = fields[index];
      row[name] = typeof text === 'string' ? parse(text) : null;
    });
    this.rows.push(row);
  }

  handleCommandComplete(): void {
    this.results.push(this.rows);
    this.rows = [];
  }

  handleReadyForQuery(): void {
    for (const name of this.newlyPrepared) this.prepared.add(name);
    this.resolve(this.results);
  }
}

/** Returns the rows of each statement. Outside a `BEGIN`, they have committed together by then. */
export function roundTrip(
  client: pg.ClientBase,
  statements: readonly Statement[],
  plans: PlanCaching = 'fresh',
): Promise<Row[][]> {
  return new Promise((resolve, reject) => {
    client.query(new RoundTrip(statements, plans, resolve, reject));
  });
}
