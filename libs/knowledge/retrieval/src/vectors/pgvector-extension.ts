import { sql } from '#platform/database';

export interface PgvectorExtension {
  readonly version: string;
  /** Quoted as SQL needs it. */
  readonly schema: string;
  /** Whether searches, which run as `galley_tenant`, may name what is in that schema. */
  readonly is_usable: boolean | null;
  readonly may_grant: boolean;
}

/** Returns no row without pgvector 0.8 or later, whose iterative scans a filtered search needs. */
export const PGVECTOR = sql<PgvectorExtension>`
  SELECT extversion AS version, extnamespace::regnamespace::text AS schema,
    has_schema_privilege(to_regrole('galley_tenant')::oid, extnamespace, 'USAGE') AS is_usable,
    has_schema_privilege(extnamespace, 'USAGE WITH GRANT OPTION') AS may_grant
  FROM pg_extension WHERE extname = 'vector' AND extversion !~ '^0[.][0-7][.]'`;

export function grantFor({ schema }: PgvectorExtension): string {
  return `GRANT USAGE ON SCHEMA ${schema} TO galley_tenant`;
}
