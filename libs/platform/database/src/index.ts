export { Connections } from './connections.js';
export { AcrossWorkspaces, Database } from './database.js';
export { DatabaseModule } from './database.module.js';
export { isUnavailable, sqlStateOf, violatedConstraint } from './failures.js';
export {
  keyCheckFor,
  opensKeyCheck,
  requireSecretKey,
  storedKeyCheck,
} from './secret-key-check.js';
export { RUNNING } from './sessions.js';
export { Signals } from './signals.js';
export { SqlMigration } from './sql-migration.js';
export { containing, identifier, joined, json, sql, Statement, verbatim } from './sql.js';
export { TenantRow } from './tenant-row.js';
export { Transaction } from './transaction.js';
export { Caches, WorkspaceCache } from './workspace-cache.js';
