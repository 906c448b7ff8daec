import { Body, Controller, Param, Put } from '@nestjs/common';
import { ApiSchema, ApiTags } from '@nestjs/swagger';
import { ToolRules } from '#agents/tools';
import { ApiEndpoint, Field } from '#platform/http';
import { Requires } from '#tenancy/access';
import { AGENT_ID } from '../agent.dto.js';
import { AgentView } from '../agent.view.js';
import { AgentCapabilitiesService } from './agent-capabilities.service.js';

@ApiSchema({ name: 'ToolsDto' })
class SetAgentToolsDto extends ToolRules {
  @Field.text({ min: 1, max: 200, list: { max: 100 }, description: 'See `GET /api/tools`.' })
  tools!: string[];
}

@ApiSchema({ name: 'SkillsDto' })
class SetAgentSkillsDto {
  @Field.text({ min: 1, max: 64, list: { max: 20 } })
  skills!: string[];
}

@ApiSchema({ name: 'PluginsDto' })
class SetAgentPluginsDto {
  @Field.text({ min: 1, max: 64, list: { max: 20 } })
  plugins!: string[];
}

@ApiSchema({ name: 'PatternsDto' })
class SetAgentPatternsDto {
  @Field.id({ list: { max: 20 } })
  patterns!: number[];
}

@ApiTags('Agents')
@Controller('api/agents/:id')
export class AgentCapabilitiesController {
  constructor(private readonly capabilities: AgentCapabilitiesService) {}

  @Put('tools')
  @Requires('editor')
  @ApiEndpoint(200, "Set an agent's tools", AgentView)
  setTools(@Param('id', AGENT_ID) id: number, @Body() body: SetAgentToolsDto): Promise<AgentView> {
    return this.capabilities.setTools(id, body);
  }

  @Put('skills')
  @Requires('editor')
  @ApiEndpoint(200, "Set an agent's skills", AgentView)
  setSkills(
    @Param('id', AGENT_ID) id: number,
    @Body() body: SetAgentSkillsDto,
  ): Promise<AgentView> {
    return this.capabilities.setCapabilities(id, 'skills', body.skills);
  }

  @Put('plugins')
  @Requires('editor')
  @ApiEndpoint(200, "Set an agent's plugins, from those that the workspace has enabled", AgentView)
  setPlugins(
    @Param('id', AGENT_ID) id: number,
    @Body() body: SetAgentPluginsDto,
  ): Promise<AgentView> {
    return this.capabilities.setCapabilities(id, 'plugins', body.plugins);
  }

  @Put('patterns')
  @Requires('editor')
  @ApiEndpoint(200, "Set an agent's patterns", AgentView)
  setPatterns(
    @Param('id', AGENT_ID) id: number,
    @Body() body: SetAgentPatternsDto,
  ): Promise<AgentView> {
    return this.capabilities.setCapabilities(id, 'patterns', body.patterns);
  }
}
