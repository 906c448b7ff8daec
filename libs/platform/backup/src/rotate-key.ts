import type pg from 'pg';
import { StartupError } from '#platform/config';
import { type ConnectionPool, requireSecretKey, storeKeyCheckStatement } from '#platform/database';
import type { SecretBox } from '#platform/secrets';
import { type CatalogTable, listTables, quoteIdentifiers, requireNoneRunning } from './catalog.js';
import { type ProgressListener, SESSION_SETTINGS } from './format.js';

const BATCH = 200;

interface KeyRotation {
  readonly from: SecretBox;
  readonly to: SecretBox;
}

interface EncryptedValue {
  readonly place: string;
  readonly owner: string;
  readonly value: string | string[];
}

/** A value is encrypted for its row's workspace, or for '' if the row has none. */
async function reencryptColumn(
  session: pg.Client,
  { name, columns }: CatalogTable,
  column: string,
  { from, to }: KeyRotation,
): Promise<number> {
  const [table, field] = [quoteIdentifiers(name), quoteIdentifiers(column)];
  const owner = columns.includes('workspace_id') ? `coalesce(workspace_id::text, '')` : `''`;
  const anew = (sealed: string, { owner }: EncryptedValue): string => {
    try {
      return to.encrypt(from.decrypt(sealed, owner), owner);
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
    const { rows } = await session.query<EncryptedValue>(`FETCH ${BATCH} FROM sealed_values`);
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
 * Encrypts every secret with the new key, in one transaction, and returns their number. It calls
 * `onReady` once no Galley is running and the old key has been verified.
 */
export function rotateSecretKey(
  connections: ConnectionPool,
  keys: KeyRotation,
  progress: ProgressListener,
  onReady?: () => void,
): Promise<number> {
  return connections.withStartupLock(async (session) => {
    await requireNoneRunning(session);
    await requireSecretKey(connections, keys.from);
    onReady?.();
    await session.query(`${SESSION_SETTINGS}; BEGIN`);
    let count = 0;
    for (const table of await listTables(session)) {
      for (const column of table.sealed) {
        count += await reencryptColumn(session, table, column, keys);
        progress('Secrets', count);
      }
    }
    const { text, values } = storeKeyCheckStatement(keys.to);
    await session.query(text, [...values]);
    await session.query('COMMIT');
    return count;
  });
}
