import { Injectable } from '@nestjs/common';
import { AcrossWorkspaces, Database } from '#platform/database';
import { AuditLogRepository, PLATFORM_LOG } from './audit-log.repository.js';

@Injectable()
export class AuditLogService {
  /** The current workspace's log. */
  readonly workspace: AuditLogRepository;
  /** The log of the routes that belong to no workspace. */
  readonly platform: AuditLogRepository;

  constructor(database: Database, acrossWorkspaces: AcrossWorkspaces) {
    this.workspace = new AuditLogRepository(database, 'audit_log');
    this.platform = new AuditLogRepository(acrossWorkspaces, PLATFORM_LOG);
  }
}
