import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { type Database, identifier, sql, type Statement } from '#platform/database';
import { ApiNullable, type ErrorCode, Field, invalidRequest, notFound } from '#platform/http';
import type { GatewayContext } from '../gateway-context.js';

/** OpenAI pages by cursor. */
export class CursorPageQuery {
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

@ApiSchema({ name: 'List' })
export class CursorPage<Item = object> {
  @ApiProperty({ enum: ['list'] }) object!: 'list';
  @ApiProperty({ type: [Object] }) data!: Item[];
  @ApiNullable(String) first_id!: string | null;
  @ApiNullable(String) last_id!: string | null;
  @ApiProperty() has_more!: boolean;
}

/** `found` may hold more than `limit`, which is how `has_more` is known. */
export function toCursorPage<Item extends { id: string }>(
  found: readonly Item[],
  limit: number,
): CursorPage<Item> {
  const data = found.slice(0, limit);
  return {
    object: 'list',
    data,
    first_id: data[0]?.id ?? null,
    last_id: data.at(-1)?.id ?? null,
    has_more: found.length > limit,
  };
}

export function cursorPageOfArray<Item extends { id: string }>(
  all: readonly Item[],
  { after, limit, order }: CursorPageQuery,
  usual: 'asc' | 'desc',
): CursorPage<Item> {
  const ordered = (order ?? usual) === 'asc' ? all : all.toReversed();
  const start = ordered.findIndex(({ id }) => id === after) + 1;
  if (after !== undefined && start === 0)
    throw invalidRequest('after', 'names no item of this list');
  return toCursorPage(ordered.slice(start), limit);
}

/**
 * Reads a table of stored OpenAI objects. An endpoint sees only its own rows, and `/v1` sees all.
 */
export class GatewayObjectRepository<Row> {
  constructor(
    private readonly database: Database,
    private readonly kind: { table: string; noun: string; code?: ErrorCode; columns: Statement },
  ) {}

  /** The condition for the rows that the caller's endpoint may see. */
  buildVisibilityFilter({ endpoint }: GatewayContext): Statement {
    return endpoint
      ? sql`expires_at > now() AND endpoint_id = ${endpoint.id}`
      : sql`expires_at > now()`;
  }

  notFoundError(id: string): Error {
    return notFound(this.kind.noun, id, this.kind.code);
  }

  async get(gateway: GatewayContext, id: string): Promise<Row> {
    const [row] = await this.database.query(sql<Row>`
      SELECT ${this.kind.columns} FROM ${identifier(this.kind.table)} WHERE id = ${id} AND ${this.buildVisibilityFilter(gateway)}`);
    if (!row) throw this.notFoundError(id);
    return row;
  }

  /**
   * Returns up to `limit` + 1 rows, to show whether more follow. An expired row still works as the
   * cursor.
   */
  async findPage(
    gateway: GatewayContext,
    { after, limit, order }: CursorPageQuery,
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
      WHERE seq > 0 AND ${cursor ? sql`seq ${past} ${cursor.seq}` : sql`true`} AND ${this.buildVisibilityFilter(gateway)} AND ${filter}
      ORDER BY seq ${direction} LIMIT ${limit + 1}`);
  }
}
