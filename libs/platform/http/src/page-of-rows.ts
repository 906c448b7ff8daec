import { type Database, sql, type Statement } from '#platform/database';
import { type Page, pageOf, type PageQuery } from './paging.js';

/** The page that a query asks for, of all that `select` gives. */
export async function pageOfRows<Row>(
  database: Pick<Database, 'query'>,
  query: PageQuery,
  order: Statement,
  select: Statement<Row>,
): Promise<Page<Row>> {
  const { skip, take } = query.window;
  const [rows, [counted]] = await Promise.all([
    database.query(sql<Row>`${select} ORDER BY ${order} OFFSET ${skip} LIMIT ${take}`),
    database.query(sql<{ total: number }>`SELECT count(*) AS total FROM (${select}) AS selected`),
  ]);
  return pageOf(query, rows, counted?.total ?? 0);
}
