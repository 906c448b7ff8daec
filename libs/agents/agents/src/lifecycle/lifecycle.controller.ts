import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Answers } from '#platform/http';
import { Requires } from '#tenancy/access';
import { AGENT_ID } from '../agent.dto.js';
import { AgentView } from '../agent.view.js';
import { AgentLifecycle } from './agent-lifecycle.js';
import { AgentReports } from './agent-reports.js';
import { ImpactQuery, StopDto } from './lifecycle.dto.js';
import { AgentStatsView, AgentStatusView, ImpactView } from './lifecycle.view.js';

@ApiTags('Agents')
@Controller('api/agents')
export class LifecycleController {
  constructor(
    private readonly lifecycle: AgentLifecycle,
    private readonly reports: AgentReports,
  ) {}

  @Get('stats')
  @Requires('viewer')
  @Answers(200, 'Count agents by status and type', AgentStatsView)
  stats(): Promise<AgentStatsView> {
    return this.reports.stats();
  }

  @Post(':id/start')
  @Requires('editor')
  @Answers(200, 'Check an agent, and activate it', AgentView)
  start(@Param('id', AGENT_ID) id: number): Promise<AgentView> {
    return this.lifecycle.setStatus(id, 'active');
  }

  @Post(':id/stop')
  @Requires('editor')
  @Answers(200, 'Stop an agent, at once or when its runs have ended', AgentView)
  stop(@Param('id', AGENT_ID) id: number, @Body() body: StopDto): Promise<AgentView> {
    return this.lifecycle.stop(id, body.shutdown_type);
  }

  @Get(':id/status')
  @Requires('viewer')
  @Answers(200, "Read an agent's status, heartbeat and history", AgentStatusView)
  status(@Param('id', AGENT_ID) id: number): Promise<AgentStatusView> {
    return this.reports.status(id);
  }

  @Get(':id/impact')
  @Requires('viewer')
  @Answers(200, 'See what a change of status would do', ImpactView)
  impact(@Param('id', AGENT_ID) id: number, @Query() query: ImpactQuery): Promise<ImpactView> {
    return this.reports.impact(id, query.status);
  }
}
