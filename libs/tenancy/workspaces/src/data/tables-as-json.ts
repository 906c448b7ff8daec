import { identifier, joinSql, sql, type Transaction } from '#platform/database';
import { TENANT_TABLES } from './tenant-tables.js';

/**
 * Streams all tables through one cursor, so they come from one snapshot. A null row starts a table.
 */
export async function* tablesAsJson(transaction: Transaction): AsyncGenerator<string> {
  const tables = (await transaction.query(TENANT_TABLES)).filter(
    (table) => table.exported_columns.length > 0,
  );
  const selects = tables.map(
    ({ name, exported_columns }) => sql`
      SELECT NULL::text AS json UNION ALL
      SELECT row_to_json(exported.*)::text FROM (
        SELECT ${joinSql(exported_columns.map(identifier), ', ')} FROM ${identifier(name)}
        WHERE workspace_id = current_workspace()) exported`,
  );
  await transaction.query(
    sql`DECLARE export NO SCROLL CURSOR FOR ${joinSql(selects, ' UNION ALL ')}`,
  );
  let opened = 0;
  let comma = '';
  for (;;) {
    const rows = await transaction.query(sql<{ json: string | null }>`FETCH 50 FROM export`);
    if (rows.length === 0) break;
    let text = '';
    for (const { json } of rows) {
      if (json !== null) text += `${comma}\n${json}`;
      else text += `${opened > 0 ? '],' : ''}\n${JSON.stringify(tables[opened++]?.name)}:[`;
      comma = json === null ? '' : ',';
    }
    yield text;
  }
  yield ']';
}
