import { ApiProperty } from '@nestjs/swagger';
import { ApiNullable, oneOfSchema } from '#platform/http';
import { ExecutionConfig } from './definition/definition.dto.js';
import { STEP_DTOS, type StepDefinition } from './definition/step.dto.js';

/** The fields that each version fixes. */
export class RecipeDefinitionDto {
  @ApiProperty() version!: number;
  @ApiProperty() name!: string;
  @ApiProperty() description!: string;
  @ApiNullable(Object) inputs!: Record<string, unknown> | null;
  @ApiNullable(Object) outputs!: Record<string, unknown> | null;
  @ApiProperty({ type: 'array', items: oneOfSchema(STEP_DTOS) }) steps!: StepDefinition[];
  @ApiProperty() execution_config!: ExecutionConfig;
  @ApiProperty({ type: Object }) labels!: Record<string, unknown>;
}

export class RecipeVersionView extends RecipeDefinitionDto {
  @ApiProperty() recipe_id!: number;
  @ApiProperty() created_at!: Date;
}
