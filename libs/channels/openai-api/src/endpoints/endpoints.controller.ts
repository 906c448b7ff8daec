import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, IdPipe, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { CreateEndpointDto, EndpointView, UpdateEndpointDto } from './endpoint.dto.js';
import { EndpointsService } from './endpoints.service.js';

const ID = new IdPipe('endpoint');

@ApiTags('Endpoints')
@Controller('api/endpoints')
export class EndpointsController {
  constructor(private readonly endpoints: EndpointsService) {}

  @Post()
  @Requires('admin')
  @ApiEndpoint(201, 'Give a model or an agent an OpenAI-compatible URL of its own', EndpointView)
  create(@Body() body: CreateEndpointDto): Promise<EndpointView> {
    return this.endpoints.create(body);
  }

  @Get()
  @Requires('viewer')
  @ApiEndpoint(200, 'List endpoints', { pageOf: EndpointView })
  list(@Query() query: PageQuery): Promise<Page<EndpointView>> {
    return this.endpoints.list(query);
  }

  @Get(':id')
  @Requires('viewer')
  @ApiEndpoint(200, 'Read an endpoint', EndpointView)
  get(@Param('id', ID) id: number): Promise<EndpointView> {
    return this.endpoints.get(id);
  }

  @Put(':id')
  @Requires('admin')
  @ApiEndpoint(200, 'Change an endpoint', EndpointView)
  update(@Param('id', ID) id: number, @Body() body: UpdateEndpointDto): Promise<EndpointView> {
    return this.endpoints.update(id, body);
  }

  @Delete(':id')
  @Requires('admin')
  @ApiEndpoint(204, 'Delete an endpoint. What it stored stays under /v1')
  delete(@Param('id', ID) id: number): Promise<void> {
    return this.endpoints.delete(id);
  }
}
