import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint } from '#platform/http';
import { Requires } from '#tenancy/access';
import { AGENT_ID } from '../agent.dto.js';
import { AgentView } from '../agent.view.js';
import { AgentLifecycleService } from './agent-lifecycle.service.js';
import { AgentReportsService } from './agent-reports.service.js';
import { StatusChangeImpactQuery, StopAgentDto } from './lifecycle.dto.js';
import { AgentStatsView, AgentStatusView, StatusChangeImpactView } from './lifecycle.view.js';

@ApiTags('Agents')
@Controller('api/agents')
export class AgentLifecycleController {
  constructor(
    private readonly lifecycle: AgentLifecycleService,
    private readonly reports: AgentReportsService,
  ) {}

  @Get('stats')
  @Requires('viewer')
  @ApiEndpoint(200, 'Count agents by status and type', AgentStatsView)
  getStats(): Promise<AgentStatsView> {
    return this.reports.getStats();
  }

  @Post(':id/start')
  @Requires('editor')
  @ApiEndpoint(200, 'Check an agent, and activate it', AgentView)
  start(@Param('id', AGENT_ID) id: number): Promise<AgentView> {
    return this.lifecycle.setStatus(id, 'active');
  }

  @Post(':id/stop')
  @Requires('editor')
  @ApiEndpoint(200, 'Stop an agent, at once or when its runs have ended', AgentView)
  stop(@Param('id', AGENT_ID) id: number, @Body() body: StopAgentDto): Promise<AgentView> {
    return this.lifecycle.stop(id, body.shutdown_type);
  }

  @Get(':id/status')
  @Requires('viewer')
  @ApiEndpoint(200, "Read an agent's status, heartbeat and history", AgentStatusView)
  getStatusReport(@Param('id', AGENT_ID) id: number): Promise<AgentStatusView> {
    return this.reports.getStatusReport(id);
  }

  @Get(':id/impact')
  @Requires('viewer')
  @ApiEndpoint(200, 'See what a change of status would do', StatusChangeImpactView)
  getStatusChangeImpact(
    @Param('id', AGENT_ID) id: number,
    @Query() query: StatusChangeImpactQuery,
  ): Promise<StatusChangeImpactView> {
    return this.reports.getStatusChangeImpact(id, query.status);
  }
}
