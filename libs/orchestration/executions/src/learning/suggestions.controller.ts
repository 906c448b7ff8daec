import { Controller, Get, Param, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Answers, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { RecipeLearning } from './recipe-learning.js';
import { Suggestion } from './suggestions.js';

@ApiTags('Recipes')
@Controller('api/workflow-recipes/:id/suggestions')
export class SuggestionsController {
  constructor(private readonly learning: RecipeLearning) {}

  @Get()
  @Requires('viewer')
  @Answers(200, "What a recipe's recent runs suggest changing", { pageOf: Suggestion })
  list(@Param('id') id: string, @Query() query: PageQuery): Promise<Page<Suggestion>> {
    return this.learning.suggestions(id, query);
  }
}
