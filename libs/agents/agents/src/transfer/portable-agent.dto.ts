import { HttpToolDto, ToolRules } from '#agents/tools';
import { Field } from '#platform/http';
import { UpdateResourceLimitsDto } from '../agent-config.dto.js';
import { AgentBaseDto, ModelSettings, PersonaDto } from '../agent.dto.js';

/** An agent as it is exported, with nothing that belongs to one workspace. */
export class PortableAgent extends AgentBaseDto {
  @Field.id({ description: 'Its name within the file.' })
  id!: number;

  @Field.nested(PersonaDto, { optional: true, nullable: true })
  persona?: PersonaDto | null;

  @Field.nested(ModelSettings, { optional: true })
  model_config?: ModelSettings;

  @Field.text({ min: 1, max: 200, list: { max: 100 }, optional: true })
  tools: string[] = [];

  @Field.nested(HttpToolDto, {
    list: { max: 100 },
    optional: true,
    description: 'Those that `tools` names.',
  })
  http_tools?: HttpToolDto[];

  @Field.nested(ToolRules, { optional: true })
  tool_rules?: ToolRules;

  @Field.boolean({
    optional: true,
    description: 'It had MCP, app or agent tools, which do not travel.',
  })
  lacks_tools?: boolean;

  @Field.text({ min: 1, max: 64, list: { max: 20 }, optional: true })
  skills: string[] = [];

  @Field.nested(UpdateResourceLimitsDto, { optional: true })
  resource_limits?: UpdateResourceLimitsDto;
}
