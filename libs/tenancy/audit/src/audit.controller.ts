import { Controller, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page } from '#platform/http';
import { OperatorOnly, Requires } from '#tenancy/access';
import { AuditEntryView, ListAuditEntriesQuery } from './audit-entry.js';
import { AuditLogService } from './audit-log.across-workspaces.js';

@Controller('api')
export class AuditController {
  constructor(private readonly logs: AuditLogService) {}

  @Get('workspaces/current/audit')
  @ApiTags('Workspaces')
  @Requires('admin')
  @ApiEndpoint(200, "List changes and the operator's access, newest first", {
    pageOf: AuditEntryView,
  })
  listWorkspaceEntries(@Query() query: ListAuditEntriesQuery): Promise<Page<AuditEntryView>> {
    return this.logs.workspace.list(query);
  }

  @Get('admin/audit')
  @ApiTags('Operator')
  @OperatorOnly()
  @ApiEndpoint(200, 'List what was done to the installation, newest first', {
    pageOf: AuditEntryView,
  })
  listPlatformEntries(@Query() query: ListAuditEntriesQuery): Promise<Page<AuditEntryView>> {
    return this.logs.platform.list(query);
  }
}
