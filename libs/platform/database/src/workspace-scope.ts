import { sql, type Statement } from './sql.js';

/** Whose rows a transaction sees: a workspace's id, or `null` for every workspace. */
export type WorkspaceScope = string | null;

/**
 * Superusers and owners can get past row-level security, so every transaction first becomes a role
 * that cannot. Both settings end with the transaction, and never reach the connection's next user.
 */
export function setScopeStatement(scope: WorkspaceScope): Statement {
  const role = scope === null ? 'galley_system' : 'galley_tenant';
  return sql`SELECT set_config('role', ${role}, true),
                    set_config('galley.workspace_id', ${scope ?? ''}, true)`;
}
