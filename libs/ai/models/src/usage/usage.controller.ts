import { Controller, Get, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Answers } from '#platform/http';
import { Requires } from '#tenancy/access';
import { UsageQuery, UsageReport } from './usage-report.js';
import { UsageReportView } from './usage-report.view.js';

@ApiTags('Workspaces')
@Controller('api/workspaces/current/usage')
export class UsageController {
  constructor(private readonly report: UsageReport) {}

  @Get()
  @Requires('viewer')
  @Answers(200, 'Tokens and cost by day, model, agent and recipe', UsageReportView)
  read(@Query() query: UsageQuery): Promise<UsageReportView> {
    return this.report.read(query);
  }
}
