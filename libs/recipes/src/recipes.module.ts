import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents';
import { WorkspacesModule } from '#workspaces';
import { RecipeSchedules } from './recipe-schedules.js';
import { RecipeVersions } from './recipe-versions.js';
import { RecipesController } from './recipes.controller.js';
import { Recipes } from './recipes.js';

@Module({
  imports: [AgentsModule, WorkspacesModule],
  controllers: [RecipesController],
  providers: [Recipes, RecipeVersions, RecipeSchedules],
  exports: [Recipes, RecipeVersions, RecipeSchedules],
})
export class RecipesModule {}
