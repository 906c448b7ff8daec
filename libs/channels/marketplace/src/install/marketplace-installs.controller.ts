import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, IdPipe, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { ITEM_ID } from '../item-id.js';
import { InstallItemDto, UpgradeInstallDto } from './install.dto.js';
import { AvailableUpdateView, InstallResultView, MarketplaceInstallView } from './install.view.js';
import { MarketplaceInstallsService } from './marketplace-installs.service.js';

@ApiTags('Marketplace')
@Controller('api/marketplace')
export class MarketplaceInstallsController {
  constructor(private readonly installs: MarketplaceInstallsService) {}

  @Post('items/:id/install')
  @Requires('editor')
  @ApiEndpoint(201, 'Install an item', InstallResultView)
  install(
    @Param('id', ITEM_ID) id: string,
    @Body() body: InstallItemDto,
  ): Promise<InstallResultView> {
    return this.installs.install(id, body.agent_id);
  }

  @Get('installs')
  @Requires('viewer')
  @ApiEndpoint(200, "List the workspace's installs, newest first", {
    pageOf: MarketplaceInstallView,
  })
  list(@Query() query: PageQuery): Promise<Page<MarketplaceInstallView>> {
    return this.installs.list(query);
  }

  @Get('updates')
  @Requires('viewer')
  @ApiEndpoint(200, 'List the installs that have a newer version', { pageOf: AvailableUpdateView })
  listAvailableUpdates(@Query() query: PageQuery): Promise<Page<AvailableUpdateView>> {
    return this.installs.listAvailableUpdates(query);
  }

  @Post('installs/:install_id/upgrade')
  @Requires('editor')
  @ApiEndpoint(200, "Bring an install to its item's latest version", InstallResultView)
  upgrade(
    @Param('install_id', new IdPipe('install')) id: number,
    @Body() body: UpgradeInstallDto,
  ): Promise<InstallResultView> {
    return this.installs.upgrade(id, body.force);
  }
}
