import { Body, Controller, Get, Header, Param, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, BodyLimit } from '#platform/http';
import { Requires } from '#tenancy/access';
import { ImportedRecipeView } from '../recipe.view.js';
import { RecipeExporter } from './recipe-exporter.service.js';
import { RecipeFile } from './recipe-file.dto.js';
import { RecipeImporter } from './recipe-importer.service.js';

/** Room for the largest recipe with the largest personas. */
const MAX_FILE_BYTES = 16 * 1024 * 1024;

@ApiTags('Recipes')
@Controller('api/workflow-recipes')
export class RecipeFilesController {
  constructor(
    private readonly exporter: RecipeExporter,
    private readonly importer: RecipeImporter,
  ) {}

  @Get(':id/export')
  @Requires('viewer')
  @Header('content-disposition', 'attachment; filename="recipe.json"')
  @ApiEndpoint(200, 'Export a recipe with its agents and no secret', RecipeFile)
  export(@Param('id') id: string): Promise<RecipeFile> {
    return this.exporter.exportAsFile(id);
  }

  @Post('import')
  @Requires('editor')
  @BodyLimit(MAX_FILE_BYTES)
  @ApiEndpoint(201, 'Import an exported recipe', ImportedRecipeView)
  import(@Body() file: RecipeFile): Promise<ImportedRecipeView> {
    return this.importer.importRecipeFromFile(file);
  }
}
