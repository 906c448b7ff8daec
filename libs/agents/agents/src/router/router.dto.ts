import { ApiProperty } from '@nestjs/swagger';
import { Field } from '#platform/http';

export class RouteDto {
  @Field.text({ min: 1, max: 32_000 })
  input!: string;
}

export class RouteView {
  @ApiProperty() agent_id!: number;
  @ApiProperty() agent_name!: string;
  @ApiProperty() reason!: string;
  @ApiProperty({ enum: ['model', 'keyword'] }) method!: 'model' | 'keyword';
}
