import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents/agents';
import { WorkspacesModule } from '#tenancy/workspaces';
import { RecipeFilesController } from './files/recipe-files.controller.js';
import { RecipeFiles } from './files/recipe-files.js';
import { RecipeSchedules } from './recipe-schedules.js';
import { RecipeVersions } from './recipe-versions.js';
import { RecipesController } from './recipes.controller.js';
import { Recipes } from './recipes.js';

@Module({
  imports: [AgentsModule, WorkspacesModule],
  controllers: [RecipesController, RecipeFilesController],
  providers: [Recipes, RecipeFiles, RecipeVersions, RecipeSchedules],
  exports: [Recipes, RecipeFiles, RecipeVersions, RecipeSchedules],
})
export class RecipesModule {}
