import { Field } from '#http';
import { AgentFields, ModelConfigDto, PersonaDto } from '../agent.dto.js';

/** An agent outside any workspace. */
export class PortableAgent extends AgentFields {
  @Field.id({ description: 'Its name within the file.' })
  id!: number;

  @Field.nested(PersonaDto, { optional: true, nullable: true })
  persona?: PersonaDto | null;

  @Field.nested(ModelConfigDto, { optional: true })
  model_config?: ModelConfigDto;

  @Field.text({ min: 1, max: 200, list: { max: 100 }, optional: true })
  tools: string[] = [];
}
