import { identifier, joinSql, sql, type Transaction } from '#platform/database';
import { TENANT_TABLES } from './tenant-tables.js';

/** A row's JSON is fetched in pieces of this many characters, so that no fetch can be large. */
const PIECE_CHARACTERS = 250_000;

interface Piece {
  /** Null where a table starts. */
  readonly json: string | null;
  readonly starts_row: boolean;
}

/** Streams all tables through one cursor, so they come from one snapshot. */
export async function* tablesAsJson(transaction: Transaction): AsyncGenerator<string> {
  const tables = (await transaction.query(TENANT_TABLES)).filter(
    (table) => table.exported_columns.length > 0,
  );
  const selects = tables.map(
    ({ name, exported_columns }) => sql`
      SELECT NULL::text AS json, false AS starts_row UNION ALL
      SELECT substr(whole.json, place, ${PIECE_CHARACTERS}), place = 1
      FROM (
        SELECT row_to_json(exported.*)::text AS json FROM (
          SELECT ${joinSql(exported_columns.map(identifier), ', ')} FROM ${identifier(name)}
          WHERE workspace_id = current_workspace()) exported OFFSET 0
      ) whole, generate_series(1, length(whole.json), ${PIECE_CHARACTERS}) AS place`,
  );
  await transaction.query(
    sql`DECLARE export NO SCROLL CURSOR FOR ${joinSql(selects, ' UNION ALL ')}`,
  );
  let opened = 0;
  let comma = '';
  for (;;) {
    const rows = await transaction.query(sql<Piece>`FETCH 50 FROM export`);
    if (rows.length === 0) break;
    let text = '';
    for (const { json, starts_row } of rows) {
      if (json !== null) text += starts_row ? `${comma}\n${json}` : json;
      else text += `${opened > 0 ? '],' : ''}\n${JSON.stringify(tables[opened++]?.name)}:[`;
      comma = json === null ? '' : ',';
    }
    yield text;
  }
  yield ']';
}
