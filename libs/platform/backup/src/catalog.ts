import pg from 'pg';
import { StartupError } from '#platform/config';
import { RUNNING_LOCK } from '#platform/database';

export interface CatalogTable {
  readonly name: string;
  /** Without the generated ones, which Postgres works out again. */
  readonly columns: string[];
  readonly sealed: string[];
  readonly names_files: boolean;
  readonly is_forced: boolean;
  readonly is_exported: boolean;
  readonly is_visible: boolean;
}

const columnsWhere = (condition: string): string => `ARRAY(
  SELECT attname::text FROM pg_attribute
  WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND ${condition} ORDER BY attnum)`;

/** Galley's tables, from Postgres's catalog, so that a new table is covered automatically. */
export async function listTables(session: pg.Client): Promise<CatalogTable[]> {
  const { rows } = await session.query<CatalogTable>(`
    SELECT relname::text AS name, relforcerowsecurity AS is_forced,
      ${columnsWhere(`attgenerated = ''`)} AS columns,
      ${columnsWhere(`atttypid = ANY ('{sealed, sealed[]}'::regtype[])`)} AS sealed,
      'file_path' = ANY (${columnsWhere('true')}) AS names_files,
      coalesce(obj_description(c.oid, 'pg_class'), '') NOT LIKE 'not exported%' AS is_exported,
      NOT row_security_active(c.oid) OR pg_has_role('galley_system', 'USAGE') AND EXISTS (
        SELECT FROM pg_policy WHERE polrelid = c.oid AND polcmd = '*' AND polpermissive
          AND 'galley_system'::regrole = ANY (polroles) AND pg_get_expr(polqual, polrelid) = 'true'
      ) AS is_visible
    FROM pg_class c
    WHERE relkind = 'r' AND relname <> 'migrations' AND relnamespace = current_schema()::regnamespace
      AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = c.oid AND deptype = 'e')
    ORDER BY relname`);
  // Row-level security would silently leave rows out of the backup.
  const hidden = rows.find((table) => !table.is_visible);
  if (!hidden) return rows;
  throw new StartupError(
    `This database user cannot see every row of ${hidden.name}. Use one that inherits from the role galley_system.`,
  );
}

export function quoteIdentifiers(...names: readonly string[]): string {
  return names.map((name) => pg.escapeIdentifier(name)).join(', ');
}

/** Throws if a Galley is running. Until the session ends, none can finish starting either. */
export async function requireNoneRunning(session: pg.Client): Promise<void> {
  const { rowCount } = await session.query(`SELECT WHERE pg_try_advisory_lock(${RUNNING_LOCK})`);
  if (rowCount) return;
  throw new StartupError('Galley is running on this database. Stop all its processes first.');
}
