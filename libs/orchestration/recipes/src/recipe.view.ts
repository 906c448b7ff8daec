import { ApiProperty, IntersectionType } from '@nestjs/swagger';
import { SaveWarning } from '#platform/http';
import { complexityOf, maxRunSeconds } from './definition/estimates.js';
import { RecipeLearningData } from './recipe-learning-data.js';
import { RecipeScheduleView } from './recipe-scheduler.registry.js';
import { RecipeDefinitionDto } from './recipe-version.view.js';
import type { StoredDefinition } from './recipe-versions.service.js';
import type { Recipe } from './recipe.entity.js';

export class RecipeView extends IntersectionType(RecipeDefinitionDto, RecipeScheduleView) {
  @ApiProperty() id!: number;
  @ApiProperty() workspace_id!: string;
  @ApiProperty() template_id!: string;
  @ApiProperty({ description: 'Provided by the platform, and read-only.' }) is_system!: boolean;
  @ApiProperty({ description: 'From 0 to 100.' }) complexity_score!: number;
  @ApiProperty() complexity_level!: string;
  @ApiProperty({ description: 'If every step takes its whole time-out, once.' })
  max_duration_seconds!: number;
  @ApiProperty() created_at!: Date;
  @ApiProperty() updated_at!: Date;
}

export class SavedRecipeView extends RecipeView {
  @ApiProperty({ type: [SaveWarning], description: 'What is allowed, but is probably a mistake.' })
  warnings!: SaveWarning[];
}

export class RecipeDetailView extends RecipeView {
  @ApiProperty() learning_data!: RecipeLearningData;
}

export class ImportedRecipeView extends RecipeView {
  @ApiProperty({ type: [String], description: 'What is left to do.' }) warnings!: string[];
}

export function recipeView(
  recipe: Recipe,
  { definition, syntax }: StoredDefinition,
  schedule: RecipeScheduleView,
): RecipeView {
  return {
    id: recipe.id,
    workspace_id: recipe.workspaceId,
    template_id: recipe.templateId,
    name: recipe.name,
    description: recipe.description,
    version: recipe.version,
    is_system: recipe.isSystem,
    labels: {},
    ...definition,
    ...schedule,
    ...complexityOf(definition, schedule.schedule_config.type),
    max_duration_seconds: maxRunSeconds(definition, syntax),
    created_at: recipe.createdAt,
    updated_at: recipe.updatedAt,
  };
}
