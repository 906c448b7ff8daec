import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, IdPipe, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import {
  CreateGatewayEndpointDto,
  GatewayEndpointView,
  UpdateGatewayEndpointDto,
} from './endpoint.dto.js';
import { GatewayEndpointsService } from './gateway-endpoints.service.js';

const ID = new IdPipe('endpoint');

@ApiTags('Endpoints')
@Controller('api/endpoints')
export class GatewayEndpointsController {
  constructor(private readonly endpoints: GatewayEndpointsService) {}

  @Post()
  @Requires('admin')
  @ApiEndpoint(
    201,
    'Give a model or an agent an OpenAI-compatible URL of its own',
    GatewayEndpointView,
  )
  create(@Body() body: CreateGatewayEndpointDto): Promise<GatewayEndpointView> {
    return this.endpoints.create(body);
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List endpoints', { pageOf: GatewayEndpointView })
  list(@Query() query: PageQuery): Promise<Page<GatewayEndpointView>> {
    return this.endpoints.list(query);
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read an endpoint', GatewayEndpointView)
  get(@Param('id', ID) id: number): Promise<GatewayEndpointView> {
    return this.endpoints.get(id);
  }

  @Put(':id')
  @Requires('admin')
  @ApiEndpoint(200, 'Change an endpoint', GatewayEndpointView)
  update(
    @Param('id', ID) id: number,
    @Body() body: UpdateGatewayEndpointDto,
  ): Promise<GatewayEndpointView> {
    return this.endpoints.update(id, body);
  }

  @Delete(':id')
  @Requires('admin')
  @ApiEndpoint(204, 'Delete an endpoint. What it stored stays under /v1')
  delete(@Param('id', ID) id: number): Promise<void> {
    return this.endpoints.delete(id);
  }
}
