import { Body, Controller, Delete, Get, Param, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Answers, Field, type Page, PageQuery, paginate, validated } from '#platform/http';
import { PlatformAdmin, Requires } from '#tenancy/access';
import { ModelRouter } from '../routing/model-router.js';
import { ModelCatalog } from './model-catalog.across-workspaces.js';
import { CatalogModelView, modelView, ModelView } from './model.view.js';
import { Price } from './price.js';

class ModelName {
  @Field.text({ min: 1, max: 200 })
  id!: string;
}

@ApiTags('Models')
@Controller('api')
export class ModelsController {
  constructor(
    private readonly router: ModelRouter,
    private readonly catalog: ModelCatalog,
  ) {}

  @Get('models')
  @Requires('viewer')
  @Answers(200, "List the workspace's and the catalog's models, with prices", { pageOf: ModelView })
  async list(@Query() query: PageQuery): Promise<Page<ModelView>> {
    const [[usual], known] = await Promise.all([this.router.routesOf({}), this.router.known()]);
    const items = known.map((route) => modelView(route, usual));
    return paginate(query, items);
  }

  @Put('admin/models/:id')
  @PlatformAdmin()
  @Answers(200, "Set a model's price in the catalog", CatalogModelView)
  setPrice(@Param('id') id: string, @Body() price: Price): Promise<CatalogModelView> {
    return this.catalog.set(validated(ModelName, { id }).id, price);
  }

  @Delete('admin/models/:id')
  @PlatformAdmin()
  @Answers(204, 'Take a model out of the catalog')
  remove(@Param('id') id: string): Promise<void> {
    return this.catalog.remove(id);
  }
}
