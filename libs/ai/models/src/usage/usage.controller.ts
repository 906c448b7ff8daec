import { Controller, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint } from '#platform/http';
import { Requires } from '#tenancy/access';
import { UsageReportQuery, UsageReportService } from './usage-report.service.js';
import { UsageReportView } from './usage-report.view.js';

@ApiTags('Workspaces')
@Controller('api/workspaces/current/usage')
export class UsageController {
  constructor(private readonly report: UsageReportService) {}

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'Tokens and cost by day, model, agent and recipe', UsageReportView)
  getReport(@Query() query: UsageReportQuery): Promise<UsageReportView> {
    return this.report.getReport(query);
  }
}
