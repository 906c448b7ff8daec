import { Body, Controller, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Answers, IdPipe, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { ITEM_ID } from '../item-id.js';
import { InstallDto, UpgradeDto } from './install.dto.js';
import { InstalledView, InstallView, UpdateView } from './install.view.js';
import { Installs } from './installs.js';

@ApiTags('Marketplace')
@Controller('api/marketplace')
export class InstallsController {
  constructor(private readonly installs: Installs) {}

  @Post('items/:id/install')
  @Requires('editor')
  @Answers(201, 'Install an item', InstalledView)
  install(@Param('id', ITEM_ID) id: string, @Body() body: InstallDto): Promise<InstalledView> {
    return this.installs.install(id, body.agent_id);
  }

  @Get('installs')
  @Requires('viewer')
  @Answers(200, "List the workspace's installs, newest first", { pageOf: InstallView })
  list(@Query() query: PageQuery): Promise<Page<InstallView>> {
    return this.installs.list(query);
  }

  @Get('updates')
  @Requires('viewer')
  @Answers(200, 'List the installs that have a newer version', { pageOf: UpdateView })
  updates(@Query() query: PageQuery): Promise<Page<UpdateView>> {
    return this.installs.updates(query);
  }

  @Post('installs/:install_id/upgrade')
  @Requires('editor')
  @Answers(200, "Bring an install to its item's latest version", InstalledView)
  upgrade(
    @Param('install_id', new IdPipe('install')) id: number,
    @Body() body: UpgradeDto,
  ): Promise<InstalledView> {
    return this.installs.upgrade(id, body.force);
  }
}
