import type { EntityTarget, FindManyOptions, FindOptionsOrder, ObjectLiteral } from 'typeorm';
import { Database, sql, Statement } from '#platform/database';
import { Field } from './input/fields.js';

const MAX_SKIP = 2 ** 31 - 1;

export interface Page<Item> {
  items: Item[];
  total: number;
  skip: number;
  limit: number;
}

/** The query of every list. Extend it with the list's filters. */
export class PageQuery {
  @Field.integer({ min: 0, max: MAX_SKIP, optional: true })
  skip?: number;

  @Field.integer({ min: 0, max: MAX_SKIP, optional: true, description: 'Same as `skip`.' })
  offset?: number;

  @Field.integer({ min: 1, max: 1000, optional: true, description: 'Default: 100.' })
  limit = 100;
}

/** Reads the rows of one page, and counts all that match. */
export type PageSource<Row> = (
  skip: number,
  limit: number,
) => Promise<readonly [rows: readonly Row[], total: number]>;

/** The one way to page a list. `source` may be an array, if that is short enough to read whole. */
export function paginate<Row>(
  query: PageQuery,
  source: PageSource<Row> | readonly Row[],
): Promise<Page<Row>>;
export function paginate<Row, View>(
  query: PageQuery,
  source: PageSource<Row> | readonly Row[],
  toView: (row: Row) => View | Promise<View>,
): Promise<Page<View>>;
export async function paginate<Row>(
  query: PageQuery,
  source: PageSource<Row> | readonly Row[],
  toView = (row: Row): unknown => row,
): Promise<Page<unknown>> {
  const { limit, offset = 0, skip = offset } = query;
  const [rows, total] =
    typeof source === 'function'
      ? await source(skip, limit)
      : [source.slice(skip, skip + limit), source.length];
  return { items: await Promise.all(rows.map((row) => toView(row))), total, skip, limit };
}

/** The rows of a `SELECT` that has no `ORDER BY` or `LIMIT` of its own. */
export function sqlRows<Row>(
  database: Pick<Database, 'query'>,
  order: Statement,
  select: Statement<Row>,
): PageSource<Row> {
  return async (skip, limit) => {
    const [rows, [counted]] = await Promise.all([
      database.query(sql<Row>`${select} ORDER BY ${order} OFFSET ${skip} LIMIT ${limit}`),
      database.query(sql<{ total: number }>`SELECT count(*) AS total FROM (${select}) AS selected`),
    ]);
    return [rows, counted?.total ?? 0];
  };
}

/** The rows of an entity, by id unless `options` gives another order. */
export function entityRows<Row extends ObjectLiteral>(
  database: Pick<Database, 'transaction'>,
  entity: EntityTarget<Row>,
  options: Pick<FindManyOptions<Row>, 'where' | 'order'> = {},
): PageSource<Row> {
  const { where, order = { id: 'ASC' } as FindOptionsOrder<Row & { id: unknown }> } = options;
  return (skip, take) =>
    database.transaction((transaction) =>
      transaction.repository(entity).findAndCount({ where, order, skip, take }),
    );
}
