import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents/agents';
import { WorkspacesModule } from '#tenancy/workspaces';
import { RecipeFilesController } from './files/recipe-files.controller.js';
import { RecipeFiles } from './files/recipe-files.js';
import { RecipeAnalyzerRegistry } from './recipe-analyzer.registry.js';
import { RecipeSchedules } from './recipe-schedules.js';
import { RecipeVersions } from './recipe-versions.js';
import { RecipesController } from './recipes.controller.js';
import { Recipes } from './recipes.js';

@Module({
  imports: [AgentsModule, WorkspacesModule],
  controllers: [RecipesController, RecipeFilesController],
  providers: [Recipes, RecipeAnalyzerRegistry, RecipeFiles, RecipeVersions, RecipeSchedules],
  exports: [Recipes, RecipeAnalyzerRegistry, RecipeFiles, RecipeVersions, RecipeSchedules],
})
export class RecipesModule {}
