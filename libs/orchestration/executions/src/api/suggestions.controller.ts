import { Controller, Get, Param, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { RecipeAnalysisService } from '../insights/recipe-analysis.service.js';
import { Suggestion } from '../insights/suggestions.js';

@ApiTags('Recipes')
@Controller('api/workflow-recipes/:id/suggestions')
export class SuggestionsController {
  constructor(private readonly learning: RecipeAnalysisService) {}

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, "What a recipe's recent runs suggest changing", { pageOf: Suggestion })
  list(@Param('id') id: string, @Query() query: PageQuery): Promise<Page<Suggestion>> {
    return this.learning.listSuggestions(id, query);
  }
}
