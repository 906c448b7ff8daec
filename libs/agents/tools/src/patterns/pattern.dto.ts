import { ApiProperty } from '@nestjs/swagger';
import { Field, partialOf } from '#platform/http';
import type { Pattern } from './pattern.entity.js';

export class CreatePatternDto {
  @Field.text({ min: 1, max: 200, description: 'Unique in the workspace.' })
  name!: string;

  @Field.text({ min: 0, max: 2000, optional: true, description: 'For people. No model sees it.' })
  description?: string;

  @Field.text({ min: 1, max: 20_000 })
  instructions!: string;
}

export class UpdatePatternDto extends partialOf(CreatePatternDto) {}

export class PatternView {
  @ApiProperty() id!: number;
  @ApiProperty() name!: string;
  @ApiProperty() description!: string;
  @ApiProperty() instructions!: string;
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
}

export function patternView(pattern: Pattern): PatternView {
  const { id, name, description, instructions, createdAt, updatedAt } = pattern;
  return { id, name, description, instructions, created_at: createdAt, updated_at: updatedAt };
}
