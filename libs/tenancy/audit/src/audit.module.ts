import { Module } from '@nestjs/common';
import { AuditLogService } from './audit-log.across-workspaces.js';
import { AuditController } from './audit.controller.js';
import { AuditHook } from './audit.hook.js';

@Module({ controllers: [AuditController], providers: [AuditLogService, AuditHook] })
export class AuditModule {}
