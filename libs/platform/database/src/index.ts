export { ConnectionPool } from './connection-pool.js';
export { DatabaseModule } from './database.module.js';
export { AcrossWorkspaces, Database } from './database.service.js';
export { isDiskFull, isUnavailable, sqlStateOf, violatedConstraint } from './failures.js';
export { PubSub } from './pub-sub.service.js';
export {
  canDecryptKeyCheck,
  readKeyCheck,
  requireSecretKey,
  storeKeyCheckStatement,
} from './secret-key-check.js';
export { RUNNING_LOCK } from './sessions.js';
export { SqlMigration } from './sql-migration.js';
export { containsPattern, identifier, joinSql, json, rawSql, sql, Statement } from './sql.js';
export { TenantEntity } from './tenant-entity.js';
export { Transaction } from './transaction.js';
export { WorkspaceCache, WorkspaceCacheFactory } from './workspace-cache-factory.service.js';
