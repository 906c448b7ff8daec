import { SqlMigration } from '#database';

export class SyncWarnings1767002220000 extends SqlMigration {
  readonly sql = `ALTER TABLE cloud_sync_jobs ADD warning text;`;
}
