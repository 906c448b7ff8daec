import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiExtraModels, ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { CONDITION_DTOS } from './definition/condition.dto.js';
import { STEP_DTOS } from './definition/step.dto.js';
import { RecipeVersionView } from './recipe-version.view.js';
import { RecipeVersionsService } from './recipe-versions.service.js';
import { CreateRecipeDto, UpdateRecipeDto } from './recipe.dto.js';
import { RecipeDetailView, RecipeView, SavedRecipeView } from './recipe.view.js';
import { RecipesService } from './recipes.service.js';

@ApiTags('Recipes')
@ApiExtraModels(...STEP_DTOS, ...CONDITION_DTOS)
@Controller('api/workflow-recipes')
export class RecipesController {
  constructor(
    private readonly recipes: RecipesService,
    private readonly versions: RecipeVersionsService,
  ) {}

  @Post()
  @Requires('editor')
  @ApiEndpoint(201, 'Create a recipe', SavedRecipeView)
  create(@Body() body: CreateRecipeDto): Promise<SavedRecipeView> {
    return this.recipes.create(body);
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List recipes', { pageOf: RecipeView })
  list(@Query() query: PageQuery): Promise<Page<RecipeView>> {
    return this.recipes.list(query);
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read a recipe, by id or template_id', RecipeDetailView)
  get(@Param('id') id: string): Promise<RecipeDetailView> {
    return this.recipes.get(id);
  }

  @Get(':id/versions')
  @Requires('viewer')
  @ApiEndpoint(200, "List a recipe's versions, newest first", { pageOf: RecipeVersionView })
  listVersions(
    @Param('id') id: string,
    @Query() query: PageQuery,
  ): Promise<Page<RecipeVersionView>> {
    return this.versions.list(id, query);
  }

  @Put(':id')
  @Requires('editor')
  @ApiEndpoint(200, 'Change a recipe, which makes a new version', SavedRecipeView)
  update(@Param('id') id: string, @Body() body: UpdateRecipeDto): Promise<SavedRecipeView> {
    return this.recipes.update(id, body);
  }

  @Delete(':id')
  @Requires('editor')
  @ApiEndpoint(204, 'Delete a recipe, keeping its history')
  delete(@Param('id') id: string): Promise<void> {
    return this.recipes.delete(id);
  }
}
