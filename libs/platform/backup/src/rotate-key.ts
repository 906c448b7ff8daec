import type pg from 'pg';
import { StartupError } from '#platform/config';
import { type Connections, keyCheckFor, requireSecretKey } from '#platform/database';
import type { SecretBox } from '#platform/secrets';
import { quoted, requireNoneRunning, type Table, tablesOf } from './catalog.js';
import { type Progress, SESSION_SETTINGS } from './format.js';

const BATCH = 200;

interface Keys {
  readonly from: SecretBox;
  readonly to: SecretBox;
}

interface Sealed {
  readonly place: string;
  readonly owner: string;
  readonly value: string | string[];
}

/** A value is sealed for its row's workspace, or for '' where there is none. */
async function reseal(
  session: pg.Client,
  { name, columns }: Table,
  column: string,
  { from, to }: Keys,
): Promise<number> {
  const [table, field] = [quoted(name), quoted(column)];
  const owner = columns.includes('workspace_id') ? `coalesce(workspace_id::text, '')` : `''`;
  const anew = (sealed: string, { owner }: Sealed): string => {
    try {
      return to.seal(from.open(sealed, owner), owner);
    } catch (cause) {
      throw new StartupError(
        `A value of ${name}.${column} in workspace "${owner}" does not open with the present key. Nothing was changed. Delete or replace that row.`,
        { cause },
      );
    }
  };
  await session.query(`
    DECLARE sealed_values CURSOR FOR
    SELECT ctid::text AS place, ${owner} AS owner, to_json(${field}) AS value
    FROM ${table} WHERE ${field} IS NOT NULL`);
  let count = 0;
  for (;;) {
    const { rows } = await session.query<Sealed>(`FETCH ${BATCH} FROM sealed_values`);
    if (rows.length === 0) break;
    const records = rows.map((row) => ({
      [column]: Array.isArray(row.value)
        ? row.value.map((one) => anew(one, row))
        : anew(row.value, row),
    }));
    const { rowCount } = await session.query(
      `UPDATE ${table} old SET ${field} = (json_populate_record(old, new.fields)).${field}
       FROM unnest($1::tid[], $2::json[]) AS new (place, fields)
       WHERE old.ctid = ANY ($1) AND old.ctid = new.place`,
      [rows.map(({ place }) => place), records.map((record) => JSON.stringify(record))],
    );
    if (rowCount !== rows.length) throw new Error(`Rows of ${name} changed during the rotation.`);
    count += rows.length;
  }
  await session.query('CLOSE sealed_values');
  return count;
}

/**
 * Seals every secret anew, in one transaction. Answers with how many there are. It calls `onReady`
 * once it has the database to itself, and knows that the secrets still have the old key.
 */
export function rotateSecretKey(
  connections: Connections,
  keys: Keys,
  progress: Progress,
  onReady?: () => void,
): Promise<number> {
  return connections.underStartupLock(async (session) => {
    await requireNoneRunning(session);
    await requireSecretKey(connections, keys.from);
    onReady?.();
    await session.query(`${SESSION_SETTINGS}; BEGIN`);
    let count = 0;
    for (const table of await tablesOf(session)) {
      for (const column of table.sealed) {
        count += await reseal(session, table, column, keys);
        progress('Secrets', count);
      }
    }
    const { text, values } = keyCheckFor(keys.to);
    await session.query(text, [...values]);
    await session.query('COMMIT');
    return count;
  });
}
