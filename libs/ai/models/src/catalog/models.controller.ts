import { Body, Controller, Delete, Get, Param, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, Field, type Page, PageQuery, paginate, validateDto } from '#platform/http';
import { PlatformAdmin, Requires } from '#tenancy/access';
import { ModelRouter } from '../routing/model-router.service.js';
import { ModelCatalogService } from './model-catalog.across-workspaces.js';
import { ModelPrice } from './model-price.js';
import { CatalogModelView, modelView, ModelView } from './model.view.js';

class ModelIdParam {
  @Field.text({ min: 1, max: 200 })
  id!: string;
}

@ApiTags('Models')
@Controller('api')
export class ModelsController {
  constructor(
    private readonly router: ModelRouter,
    private readonly catalog: ModelCatalogService,
  ) {}

  @Get('models')
  @Requires('viewer')
  @ApiEndpoint(200, "List the workspace's and the catalog's models, with prices", {
    pageOf: ModelView,
  })
  async list(@Query() query: PageQuery): Promise<Page<ModelView>> {
    const [[usual], known] = await Promise.all([
      this.router.resolveRoutes({}),
      this.router.listKnownRoutes(),
    ]);
    const items = known.map((route) => modelView(route, usual));
    return paginate(query, items);
  }

  @Put('admin/models/:id')
  @PlatformAdmin()
  @ApiEndpoint(200, "Set a model's price in the catalog", CatalogModelView)
  setPrice(@Param('id') id: string, @Body() price: ModelPrice): Promise<CatalogModelView> {
    return this.catalog.setPrice(validateDto(ModelIdParam, { id }).id, price);
  }

  @Delete('admin/models/:id')
  @PlatformAdmin()
  @ApiEndpoint(204, 'Take a model out of the catalog')
  remove(@Param('id') id: string): Promise<void> {
    return this.catalog.remove(id);
  }
}
