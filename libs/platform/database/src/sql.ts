import pg from 'pg';
import { stringifyJson } from '#platform/json';
import { PARAMETER, SqlTemplate, sqlTemplateFor } from './sql-template.js';

/** SQL and its parameters. `Row` is the declared type of its rows, and is not checked. */
export class Statement<Row = unknown> {
  declare readonly row?: Row;

  constructor(
    readonly shape: SqlTemplate,
    readonly values: readonly unknown[],
  ) {}

  get text(): string {
    return this.shape.text;
  }
}

/** Every interpolated value travels as a parameter. Another statement is spliced in. */
export function sql<Row = unknown>(text: TemplateStringsArray, ...args: unknown[]): Statement<Row> {
  const parts: SqlTemplate[] = [];
  const values: unknown[] = [];
  for (const arg of args) {
    const isSpliced = arg instanceof Statement;
    parts.push(isSpliced ? arg.shape : PARAMETER);
    if (isSpliced) values.push(...arg.values);
    else values.push(arg);
  }
  return new Statement(sqlTemplateFor(text, parts), values);
}

const texts = new Map<string, Statement>();

/** SQL from the code or the operator's settings, which cannot be a parameter. Never a caller's text. */
export function rawSql(text: string): Statement {
  const statement = texts.get(text) ?? new Statement(new SqlTemplate([text]), []);
  texts.set(text, statement);
  return statement;
}

/** A table or column name from the code or the catalog. Never a caller's text. */
export function identifier(name: string): Statement {
  return rawSql(pg.escapeIdentifier(name));
}

/** Joins statements with `separator`, which must come from the code. */
export function joinSql(statements: readonly Statement[], separator: string): Statement {
  const between = rawSql(separator);
  return statements.reduce((all, next) => sql`${all}${between}${next}`);
}

/** The parameter for a `json` or `jsonb` column. `undefined` is SQL's NULL. */
export function json(value: unknown): string | null {
  return value === undefined ? null : stringifyJson(value);
}

/** A pattern for `LIKE` in which the caller's `%` and `_` are plain characters. */
export function containsPattern(text: string): string {
  return `%${text.replace(/[\\%_]/g, '\\$&')}%`;
}
