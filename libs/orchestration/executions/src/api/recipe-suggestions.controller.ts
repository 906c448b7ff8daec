import { Controller, Get, Param, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { RecipeAnalysisService } from '../insights/recipe-analysis.service.js';
import { RecipeSuggestion } from '../insights/recipe-suggestion.js';

@ApiTags('Recipes')
@Controller('api/workflow-recipes/:id/suggestions')
export class RecipeSuggestionsController {
  constructor(private readonly learning: RecipeAnalysisService) {}

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, "What a recipe's recent runs suggest changing", { pageOf: RecipeSuggestion })
  list(@Param('id') id: string, @Query() query: PageQuery): Promise<Page<RecipeSuggestion>> {
    return this.learning.listSuggestions(id, query);
  }
}
