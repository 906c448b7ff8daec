import { Module } from '@nestjs/common';
import { AuditLogs } from './audit-logs.across-workspaces.js';
import { AuditController } from './audit.controller.js';
import { Auditor } from './auditor.js';

@Module({ controllers: [AuditController], providers: [AuditLogs, Auditor] })
export class AuditModule {}
