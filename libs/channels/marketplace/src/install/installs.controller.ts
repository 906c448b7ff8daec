import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, IdPipe, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { ITEM_ID } from '../item-id.js';
import { InstallDto, UpgradeDto } from './install.dto.js';
import { InstalledView, InstallView, UpdateView } from './install.view.js';
import { InstallsService } from './installs.service.js';

@ApiTags('Marketplace')
@Controller('api/marketplace')
export class InstallsController {
  constructor(private readonly installs: InstallsService) {}

  @Post('items/:id/install')
  @Requires('editor')
  @ApiEndpoint(201, 'Install an item', InstalledView)
  install(@Param('id', ITEM_ID) id: string, @Body() body: InstallDto): Promise<InstalledView> {
    return this.installs.install(id, body.agent_id);
  }

  @Get('installs')
  @Requires('viewer')
  @ApiEndpoint(200, "List the workspace's installs, newest first", { pageOf: InstallView })
  list(@Query() query: PageQuery): Promise<Page<InstallView>> {
    return this.installs.list(query);
  }

  @Get('updates')
  @Requires('viewer')
  @ApiEndpoint(200, 'List the installs that have a newer version', { pageOf: UpdateView })
  updates(@Query() query: PageQuery): Promise<Page<UpdateView>> {
    return this.installs.listUpdates(query);
  }

  @Post('installs/:install_id/upgrade')
  @Requires('editor')
  @ApiEndpoint(200, "Bring an install to its item's latest version", InstalledView)
  upgrade(
    @Param('install_id', new IdPipe('install')) id: number,
    @Body() body: UpgradeDto,
  ): Promise<InstalledView> {
    return this.installs.upgrade(id, body.force);
  }
}
