import { Injectable } from '@nestjs/common';
import { AcrossWorkspaces, Database } from '#platform/database';
import { AuditTable, PLATFORM_LOG } from './audit-table.js';

@Injectable()
export class AuditLogs {
  /** The current workspace's. */
  readonly workspace: AuditTable;
  /** Of the routes that are in no workspace. */
  readonly platform: AuditTable;

  constructor(database: Database, acrossWorkspaces: AcrossWorkspaces) {
    this.workspace = new AuditTable(database, 'audit_log');
    this.platform = new AuditTable(acrossWorkspaces, PLATFORM_LOG);
  }
}
