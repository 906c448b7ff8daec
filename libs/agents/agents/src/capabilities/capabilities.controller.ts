import { Body, Controller, Param, Put } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, Field } from '#platform/http';
import { Requires } from '#tenancy/access';
import { AGENT_ID } from '../agent.dto.js';
import { AgentView } from '../agent.view.js';
import { AgentCapabilitiesService } from './agent-capabilities.service.js';

class ToolsDto {
  @Field.text({ min: 1, max: 200, list: { max: 100 }, description: 'See `GET /api/tools`.' })
  tools!: string[];
}

class SkillsDto {
  @Field.text({ min: 1, max: 64, list: { max: 20 } })
  skills!: string[];
}

class PluginsDto {
  @Field.text({ min: 1, max: 64, list: { max: 20 } })
  plugins!: string[];
}

class PatternsDto {
  @Field.id({ list: { max: 20 } })
  patterns!: number[];
}

@ApiTags('Agents')
@Controller('api/agents/:id')
export class EquipmentController {
  constructor(private readonly capabilities: AgentCapabilitiesService) {}

  @Put('tools')
  @Requires('editor')
  @ApiEndpoint(200, "Set an agent's tools", AgentView)
  setTools(@Param('id', AGENT_ID) id: number, @Body() body: ToolsDto): Promise<AgentView> {
    return this.capabilities.setTools(id, body.tools);
  }

  @Put('skills')
  @Requires('editor')
  @ApiEndpoint(200, "Set an agent's skills", AgentView)
  setSkills(@Param('id', AGENT_ID) id: number, @Body() body: SkillsDto): Promise<AgentView> {
    return this.capabilities.set(id, 'skills', body.skills);
  }

  @Put('plugins')
  @Requires('editor')
  @ApiEndpoint(200, "Set an agent's plugins, from those that the workspace has enabled", AgentView)
  setPlugins(@Param('id', AGENT_ID) id: number, @Body() body: PluginsDto): Promise<AgentView> {
    return this.capabilities.set(id, 'plugins', body.plugins);
  }

  @Put('patterns')
  @Requires('editor')
  @ApiEndpoint(200, "Set an agent's patterns", AgentView)
  setPatterns(@Param('id', AGENT_ID) id: number, @Body() body: PatternsDto): Promise<AgentView> {
    return this.capabilities.set(id, 'patterns', body.patterns);
  }
}
