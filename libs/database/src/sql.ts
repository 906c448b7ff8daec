import pg from 'pg';
import { stringifyJson } from '#json';

/** SQL and its parameters. `Row` is what the author says that it returns. */
export class Statement<Row = unknown> {
  declare readonly row?: Row;

  constructor(
    /** The text between the parameters: always one more piece than there are values. */
    readonly pieces: readonly string[],
    readonly values: readonly unknown[],
  ) {}

  get text(): string {
    return this.pieces.reduce((text, piece, index) => `${text}$${index}${piece}`);
  }
}

/** Every interpolated value travels as a parameter. Another statement is spliced in. */
export function sql<Row = unknown>(text: TemplateStringsArray, ...args: unknown[]): Statement<Row> {
  if (!args.some((arg) => arg instanceof Statement)) return new Statement(text, args);
  const pieces: string[] = [];
  const values: unknown[] = [];
  let open = text[0] ?? '';
  args.forEach((arg, index) => {
    const part = arg instanceof Statement ? arg : new Statement(['', ''], [arg]);
    values.push(...part.values);
    open += part.pieces[0] ?? '';
    for (const piece of part.pieces.slice(1)) {
      pieces.push(open);
      open = piece;
    }
    open += text[index + 1] ?? '';
  });
  return new Statement([...pieces, open], values);
}

/** A table or column name from the code or the catalog. Never a caller's text. */
export function identifier(name: string): Statement {
  return new Statement([pg.escapeIdentifier(name)], []);
}

/** One statement after another, with `separator`, a text from the code, between them. */
export function joined(statements: readonly Statement[], separator: string): Statement {
  const between = new Statement([separator], []);
  return statements.reduce((all, next) => sql`${all}${between}${next}`);
}

/** The parameter for a `json` or `jsonb` column. `undefined` is SQL's NULL. */
export function json(value: unknown): string | null {
  return value === undefined ? null : stringifyJson(value);
}

/** A pattern for `LIKE` in which the caller's `%` and `_` are plain characters. */
export function containing(text: string): string {
  return `%${text.replace(/[\\%_]/g, '\\$&')}%`;
}
