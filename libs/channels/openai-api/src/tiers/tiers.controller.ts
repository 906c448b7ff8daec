import {
  Body,
  Controller,
  Delete,
  Get,
  Param,
  type PipeTransform,
  Put,
  Query,
} from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page, PageQuery, paginate, validateDto } from '#platform/http';
import { OperatorOnly, Requires } from '#tenancy/access';
import {
  AdminTierView,
  PoolProviderDto,
  TierIdParam,
  TierView,
  UpdateTierDto,
} from './tier.dto.js';
import { adminView, TiersService } from './tiers.across-workspaces.js';

const NAME: PipeTransform<string, string> = {
  transform: (id) => validateDto(TierIdParam, { id }).id,
};

@ApiTags('Endpoints')
@Controller('api')
export class TiersController {
  constructor(private readonly tiers: TiersService) {}

  @Get('tiers')
  @Requires('viewer')
  @ApiEndpoint(200, 'List the tiers that an endpoint can have', { pageOf: TierView })
  async list(@Query() query: PageQuery): Promise<Page<TierView>> {
    return paginate(
      query,
      (await this.tiers.listTiers()).map((tier) => ({ ...tier, providers: undefined })),
    );
  }

  @Get('admin/tiers')
  @OperatorOnly()
  @ApiEndpoint(200, 'List tiers, with their pools', { pageOf: AdminTierView })
  async listWithPools(@Query() query: PageQuery): Promise<Page<AdminTierView>> {
    return paginate(query, (await this.tiers.listTiers()).map(adminView));
  }

  @Put('admin/tiers/:id')
  @OperatorOnly()
  @ApiEndpoint(200, 'Change a tier, or add one', AdminTierView)
  upsert(@Param('id', NAME) id: string, @Body() body: UpdateTierDto): Promise<AdminTierView> {
    return this.tiers.upsert(id, body);
  }

  @Delete('admin/tiers/:id')
  @OperatorOnly()
  @ApiEndpoint(204, 'Delete a tier that no endpoint has')
  delete(@Param('id') id: string): Promise<void> {
    return this.tiers.delete(id);
  }

  @Put('admin/tiers/:id/providers/:name')
  @OperatorOnly()
  @ApiEndpoint(200, "Put a provider in a tier's pool, in place of any of that name", AdminTierView)
  setProvider(
    @Param('id') id: string,
    @Param('name', NAME) name: string,
    @Body() body: PoolProviderDto,
  ): Promise<AdminTierView> {
    return this.tiers.setProvider(id, name, body);
  }

  @Delete('admin/tiers/:id/providers/:name')
  @OperatorOnly()
  @ApiEndpoint(204, "Take a provider out of a tier's pool")
  removeProvider(@Param('id') id: string, @Param('name') name: string): Promise<void> {
    return this.tiers.removeProvider(id, name);
  }
}
