import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents/agents';
import { WorkspacesModule } from '#tenancy/workspaces';
import { RecipeFilesController } from './files/recipe-files.controller.js';
import { RecipeTransferService } from './files/recipe-transfer.service.js';
import { RecipeAnalyzerRegistry } from './recipe-analyzer.registry.js';
import { RecipeSchedulerRegistry } from './recipe-scheduler.registry.js';
import { RecipeVersionsService } from './recipe-versions.service.js';
import { RecipesController } from './recipes.controller.js';
import { RecipesService } from './recipes.service.js';

@Module({
  imports: [AgentsModule, WorkspacesModule],
  controllers: [RecipesController, RecipeFilesController],
  providers: [
    RecipesService,
    RecipeAnalyzerRegistry,
    RecipeTransferService,
    RecipeVersionsService,
    RecipeSchedulerRegistry,
  ],
  exports: [
    RecipesService,
    RecipeAnalyzerRegistry,
    RecipeTransferService,
    RecipeVersionsService,
    RecipeSchedulerRegistry,
  ],
})
export class RecipesModule {}
