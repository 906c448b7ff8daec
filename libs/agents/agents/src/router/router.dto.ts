import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { Field } from '#platform/http';

@ApiSchema({ name: 'RouteDto' })
export class PickAgentDto {
  @Field.text({ min: 1, max: 32_000 })
  input!: string;
}

@ApiSchema({ name: 'RouteView' })
export class PickedAgentView {
  @ApiProperty() agent_id!: number;
  @ApiProperty() agent_name!: string;
  @ApiProperty() reason!: string;
  @ApiProperty({ enum: ['model', 'keyword'] }) method!: 'model' | 'keyword';
}
