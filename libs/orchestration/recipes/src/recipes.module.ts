import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents/agents';
import { ToolsModule } from '#agents/tools';
import { HttpRequestsModule } from '#integrations/http-requests';
import { WorkspacesModule } from '#tenancy/workspaces';
import { RecipeExporter } from './files/recipe-exporter.service.js';
import { RecipeFilesController } from './files/recipe-files.controller.js';
import { RecipeImporter } from './files/recipe-importer.service.js';
import { RecipeAnalyzerRegistry } from './recipe-analyzer.registry.js';
import { RecipeSchedulerRegistry } from './recipe-scheduler.registry.js';
import { RecipeVersionsService } from './recipe-versions.service.js';
import { RecipesController } from './recipes.controller.js';
import { RecipesService } from './recipes.service.js';
import { RecipeWarningsService } from './warnings/recipe-warnings.service.js';

@Module({
  imports: [AgentsModule, HttpRequestsModule, ToolsModule, WorkspacesModule],
  controllers: [RecipesController, RecipeFilesController],
  providers: [
    RecipeExporter,
    RecipeWarningsService,
    RecipesService,
    RecipeAnalyzerRegistry,
    RecipeImporter,
    RecipeVersionsService,
    RecipeSchedulerRegistry,
  ],
  exports: [
    RecipeExporter,
    RecipesService,
    RecipeAnalyzerRegistry,
    RecipeImporter,
    RecipeVersionsService,
    RecipeSchedulerRegistry,
  ],
})
export class RecipesModule {}
