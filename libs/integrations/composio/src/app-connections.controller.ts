import { Body, Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, IdPipe, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { AppConnectionsService } from './app-connections.service.js';
import { ConnectAppDto } from './connection.dto.js';
import { AppConnectionView, NewAppConnectionView } from './connection.view.js';

const ID = new IdPipe('connection');

@ApiTags('Connections')
@Controller('api/connections')
export class AppConnectionsController {
  constructor(private readonly connections: AppConnectionsService) {}

  @Post()
  @Requires('editor')
  @ApiEndpoint(201, 'Start connecting an app through Composio', NewAppConnectionView)
  connect(@Body() body: ConnectAppDto): Promise<NewAppConnectionView> {
    return this.connections.connect(body);
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List connected apps', { pageOf: AppConnectionView })
  list(@Query() query: PageQuery): Promise<Page<AppConnectionView>> {
    return this.connections.list(query);
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read a connection, with its status fresh from Composio', AppConnectionView)
  get(@Param('id', ID) id: number): Promise<AppConnectionView> {
    return this.connections.get(id);
  }

  @Delete(':id')
  @Requires('editor')
  @ApiEndpoint(204, 'Disconnect an app')
  delete(@Param('id', ID) id: number): Promise<void> {
    return this.connections.delete(id);
  }
}
