import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page } from '#platform/http';
import { Requires } from '#tenancy/access';
import { AgentConfigDto } from './agent-config.dto.js';
import {
  AGENT_ID,
  CreateAgentDto,
  DeleteAgentQuery,
  ListAgentsQuery,
  ModelConfigDto,
  PersonaDto,
  UpdateAgentDto,
} from './agent.dto.js';
import { AgentView } from './agent.view.js';
import { AgentsService } from './agents.service.js';

@ApiTags('Agents')
@Controller('api/agents')
export class AgentsController {
  constructor(private readonly agents: AgentsService) {}

  @Post()
  @Requires('editor')
  @ApiEndpoint(201, 'Create an agent, which starts inactive', AgentView)
  create(@Body() body: CreateAgentDto): Promise<AgentView> {
    return this.agents.create(body);
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List agents', { pageOf: AgentView })
  list(@Query() query: ListAgentsQuery): Promise<Page<AgentView>> {
    return this.agents.list(query);
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read an agent', AgentView)
  get(@Param('id', AGENT_ID) id: number): Promise<AgentView> {
    return this.agents.get(id);
  }

  @Put(':id')
  @Requires('editor')
  @ApiEndpoint(200, 'Change an agent', AgentView)
  update(@Param('id', AGENT_ID) id: number, @Body() body: UpdateAgentDto): Promise<AgentView> {
    return this.agents.update(id, body);
  }

  @Put(':id/persona')
  @Requires('editor')
  @ApiEndpoint(200, "Set an agent's persona", AgentView)
  setPersona(@Param('id', AGENT_ID) id: number, @Body() body: PersonaDto): Promise<AgentView> {
    return this.agents.setPersona(id, body);
  }

  @Put(':id/model-config')
  @Requires('editor')
  @ApiEndpoint(200, "Change an agent's model settings", AgentView)
  setModel(@Param('id', AGENT_ID) id: number, @Body() body: ModelConfigDto): Promise<AgentView> {
    return this.agents.setModel(id, body);
  }

  @Put(':id/config')
  @Requires('editor')
  @ApiEndpoint(200, "Change an agent's heartbeat and resource limits", AgentView)
  setConfig(@Param('id', AGENT_ID) id: number, @Body() body: AgentConfigDto): Promise<AgentView> {
    return this.agents.setConfig(id, body);
  }

  @Delete(':id')
  @Requires('editor')
  @ApiEndpoint(204, 'Delete an agent. Its runs and its usage stay')
  delete(@Param('id', AGENT_ID) id: number, @Query() query: DeleteAgentQuery): Promise<void> {
    return this.agents.delete(id, query.force);
  }
}
