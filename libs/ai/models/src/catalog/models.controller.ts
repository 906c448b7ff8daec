import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, Field, type Page, PageQuery, paginate, validateDto } from '#platform/http';
import { PlatformAdmin, Requires } from '#tenancy/access';
import { RemovedModelsService } from '../providers/removed-models.service.js';
import { ModelRouter } from '../routing/model-router.service.js';
import { ModelCatalogService } from './model-catalog.across-workspaces.js';
import { ModelPrice } from './model-price.js';
import { CatalogModelView, modelView, ModelView } from './model.view.js';
import { PriceListDto } from './price-list.dto.js';

class ModelIdParam {
  @Field.text({ min: 1, max: 200 })
  id!: string;
}

class UseOperatorDto {
  @Field.text({ min: 1, max: 200 })
  model!: string;
}

@ApiTags('Models')
@Controller('api')
export class ModelsController {
  constructor(
    private readonly router: ModelRouter,
    private readonly removedModels: RemovedModelsService,
    private readonly catalog: ModelCatalogService,
  ) {}

  @Get('models')
  @Requires('viewer')
  @ApiEndpoint(200, "List the workspace's and the catalog's models, with prices", {
    pageOf: ModelView,
  })
  async list(@Query() query: PageQuery): Promise<Page<ModelView>> {
    const [usual, known] = await Promise.all([
      this.router.findDefaultRoute(),
      this.router.listKnownRoutes(),
    ]);
    const items = known.map((route) => modelView(route, usual));
    return paginate(query, items);
  }

  @Post('models/use-operator')
  @Requires('admin')
  @ApiEndpoint(204, "Let the operator's provider serve a model that the workspace's no longer list")
  useOperator(@Body() body: UseOperatorDto): Promise<void> {
    return this.removedModels.forget(body.model);
  }

  @Put('admin/models')
  @PlatformAdmin()
  @ApiEndpoint(204, 'Load a price list. Models that it does not name keep their prices')
  loadPriceList(@Body() list: PriceListDto): Promise<void> {
    return this.catalog.setPrices(list.models);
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
