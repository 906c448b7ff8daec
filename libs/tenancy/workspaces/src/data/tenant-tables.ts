import { sql } from '#platform/database';

export interface TenantTable {
  readonly name: string;
  /** Empty for a table that is not exported. */
  readonly exported_columns: string[];
}

/**
 * Every table with a `workspace_id`, from Postgres's catalog, so that a new one is exported and
 * erased automatically. Exports leave out a table or column whose comment starts with `not
 * exported`, and every column of a secret type.
 */
export const TENANT_TABLES = sql<TenantTable>`
  SELECT relname::text AS name, ARRAY(
    SELECT attname::text FROM pg_attribute
    WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attname <> 'workspace_id'
      AND atttypid <> ALL ('{sealed, sealed[], digest, digest[]}'::regtype[])
      AND coalesce(col_description(c.oid, attnum), '') NOT LIKE 'not exported%'
      AND coalesce(obj_description(c.oid, 'pg_class'), '') NOT LIKE 'not exported%'
    ORDER BY attnum) AS exported_columns
  FROM pg_class c
  WHERE relkind IN ('r', 'p') AND NOT relispartition
    AND relnamespace = (SELECT relnamespace FROM pg_class WHERE oid = 'workspaces'::regclass)
    AND EXISTS (SELECT FROM pg_attribute WHERE attrelid = c.oid AND attname = 'workspace_id')
    AND relrowsecurity
  ORDER BY relname`;
