import { ApiProperty } from '@nestjs/swagger';
import { ApiNullable } from '#http';
import { ExecutionConfig, type RecipeDefinition, StepDto } from './definition/definition.dto.js';
import { ScheduleFields } from './recipe-schedules.js';
import type { Recipe } from './recipe.entity.js';

export class RecipeView extends ScheduleFields {
  @ApiProperty() id!: number;
  @ApiProperty() workspace_id!: string;
  @ApiProperty() template_id!: string;
  @ApiProperty() name!: string;
  @ApiProperty() description!: string;
  @ApiProperty() version!: number;
  @ApiProperty({ description: 'Provided by the platform, and read-only.' }) is_system!: boolean;
  @ApiNullable(Object) inputs!: object | null;
  @ApiNullable(Object) outputs!: object | null;
  @ApiProperty({ type: [StepDto] }) steps!: StepDto[];
  @ApiProperty() execution_config!: ExecutionConfig;
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
}

export function recipeView(
  recipe: Recipe,
  definition: RecipeDefinition,
  schedule: ScheduleFields,
): RecipeView {
  return {
    id: recipe.id,
    workspace_id: recipe.workspaceId,
    template_id: recipe.templateId,
    name: recipe.name,
    description: recipe.description,
    version: recipe.version,
    is_system: recipe.isSystem,
    ...definition,
    ...schedule,
    created_at: recipe.createdAt,
    updated_at: recipe.updatedAt,
  };
}
