import { Body, Controller, Delete, Get, Param, Post, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, IdPipe, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { AppConnectionsService } from './app-connections.service.js';
import { ConnectDto } from './connection.dto.js';
import { ConnectionView, NewConnectionView } from './connection.view.js';

const ID = new IdPipe('connection');

@ApiTags('Connections')
@Controller('api/connections')
export class ConnectionsController {
  constructor(private readonly connections: AppConnectionsService) {}

  @Post()
  @Requires('editor')
  @ApiEndpoint(201, 'Start connecting an app through Composio', NewConnectionView)
  connect(@Body() body: ConnectDto): Promise<NewConnectionView> {
    return this.connections.connect(body);
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List connected apps', { pageOf: ConnectionView })
  list(@Query() query: PageQuery): Promise<Page<ConnectionView>> {
    return this.connections.list(query);
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read a connection, with its status fresh from Composio', ConnectionView)
  get(@Param('id', ID) id: number): Promise<ConnectionView> {
    return this.connections.get(id);
  }

  @Delete(':id')
  @Requires('editor')
  @ApiEndpoint(204, 'Disconnect an app')
  delete(@Param('id', ID) id: number): Promise<void> {
    return this.connections.delete(id);
  }
}
