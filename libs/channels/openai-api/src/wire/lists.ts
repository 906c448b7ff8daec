import { ApiProperty } from '@nestjs/swagger';
import { type Database, identifier, sql, type Statement } from '#platform/database';
import { ApiNullable, type ErrorCode, Field, invalidRequest, notFound } from '#platform/http';
import type { Door } from '../door.js';

/** OpenAI pages by cursor. */
export class CursorQuery {
  @Field.text({
    min: 1,
    max: 100,
    optional: true,
    description: 'The id of the last item that you have.',
  })
  after?: string;

  @Field.integer({ min: 1, max: 100, optional: true, description: 'Default: 20.' })
  limit = 20;

  @Field.oneOf(['asc', 'desc'], { optional: true })
  order?: 'asc' | 'desc';
}

export class List<Item = object> {
  @ApiProperty({ enum: ['list'] }) object!: 'list';
  @ApiProperty({ type: [Object] }) data!: Item[];
  @ApiNullable(String) first_id!: string | null;
  @ApiNullable(String) last_id!: string | null;
  @ApiProperty() has_more!: boolean;
}

/** `found` may hold more than `limit`, which is how `has_more` is known. */
export function listOf<Item extends { id: string }>(
  found: readonly Item[],
  limit: number,
): List<Item> {
  const data = found.slice(0, limit);
  return {
    object: 'list',
    data,
    first_id: data[0]?.id ?? null,
    last_id: data.at(-1)?.id ?? null,
    has_more: found.length > limit,
  };
}

export function listFrom<Item extends { id: string }>(
  all: readonly Item[],
  { after, limit, order }: CursorQuery,
  usual: 'asc' | 'desc',
): List<Item> {
  const ordered = (order ?? usual) === 'asc' ? all : all.toReversed();
  const start = ordered.findIndex(({ id }) => id === after) + 1;
  if (after !== undefined && start === 0)
    throw invalidRequest('after', 'names no item of this list');
  return listOf(ordered.slice(start), limit);
}

/** A table of things that callers store. An endpoint sees only its own rows, and `/v1` sees all. */
export class Shelf<Row> {
  constructor(
    private readonly database: Database,
    private readonly kind: { table: string; noun: string; code?: ErrorCode; columns: Statement },
  ) {}

  /** The condition for the rows that the door may see. */
  seenFrom({ endpoint }: Door): Statement {
    return endpoint
      ? sql`expires_at > now() AND endpoint_id = ${endpoint.id}`
      : sql`expires_at > now()`;
  }

  missing(id: string): Error {
    return notFound(this.kind.noun, id, this.kind.code);
  }

  async get(door: Door, id: string): Promise<Row> {
    const [row] = await this.database.query(sql<Row>`
      SELECT ${this.kind.columns} FROM ${identifier(this.kind.table)} WHERE id = ${id} AND ${this.seenFrom(door)}`);
    if (!row) throw this.missing(id);
    return row;
  }

  /** One more than `limit`. The cursor may have expired since, and still marks its place. */
  async page(
    door: Door,
    { after, limit, order }: CursorQuery,
    usual: 'asc' | 'desc',
    filter = sql`true`,
  ): Promise<Row[]> {
    const table = identifier(this.kind.table);
    const [past, direction] = (order ?? usual) === 'asc' ? [sql`>`, sql`ASC`] : [sql`<`, sql`DESC`];
    const cursor =
      after === undefined
        ? undefined
        : await this.database.lookup(
            sql<{ seq: number }>`SELECT seq FROM ${table} WHERE id = ${after}`,
          );
    if (after !== undefined && !cursor) throw invalidRequest('after', 'names no item of this list');
    return this.database.query(sql<Row>`
      SELECT ${this.kind.columns} FROM ${table}
      WHERE seq > 0 AND ${cursor ? sql`seq ${past} ${cursor.seq}` : sql`true`} AND ${this.seenFrom(door)} AND ${filter}
      ORDER BY seq ${direction} LIMIT ${limit + 1}`);
  }
}
