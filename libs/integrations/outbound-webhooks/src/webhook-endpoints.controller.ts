import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, IdPipe, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { WebhookDeliveriesService } from './webhook-deliveries.service.js';
import {
  CreateWebhookEndpointDto,
  ListEventDeliveriesQuery,
  UpdateWebhookEndpointDto,
} from './webhook-endpoint.dto.js';
import {
  EventDeliveryView,
  NewWebhookEndpointView,
  WebhookEndpointView,
} from './webhook-endpoint.view.js';
import { WebhookEndpointsService } from './webhook-endpoints.service.js';

const ID = new IdPipe('webhook endpoint');

@ApiTags('Outbound webhooks')
@Controller('api/webhook-endpoints')
export class WebhookEndpointsController {
  constructor(
    private readonly endpoints: WebhookEndpointsService,
    private readonly deliveries: WebhookDeliveriesService,
  ) {}

  @Post()
  @Requires('admin')
  @ApiEndpoint(201, 'Have events sent to a URL', NewWebhookEndpointView)
  create(@Body() body: CreateWebhookEndpointDto): Promise<NewWebhookEndpointView> {
    return this.endpoints.create(body);
  }

  @Get()
  @Requires('admin')
  @ApiEndpoint(200, 'List webhook endpoints', { pageOf: WebhookEndpointView })
  list(@Query() query: PageQuery): Promise<Page<WebhookEndpointView>> {
    return this.endpoints.list(query);
  }

  @Get(':id')
  @Requires('admin')
  @ApiEndpoint(200, 'Read a webhook endpoint', WebhookEndpointView)
  get(@Param('id', ID) id: number): Promise<WebhookEndpointView> {
    return this.endpoints.get(id);
  }

  @Put(':id')
  @Requires('admin')
  @ApiEndpoint(200, 'Change a webhook endpoint', WebhookEndpointView)
  update(
    @Param('id', ID) id: number,
    @Body() body: UpdateWebhookEndpointDto,
  ): Promise<WebhookEndpointView> {
    return this.endpoints.update(id, body);
  }

  @Delete(':id')
  @Requires('admin')
  @ApiEndpoint(204, 'Delete a webhook endpoint and its deliveries')
  delete(@Param('id', ID) id: number): Promise<void> {
    return this.endpoints.delete(id);
  }

  @Get(':id/deliveries')
  @Requires('admin')
  @ApiEndpoint(200, "List an endpoint's deliveries, newest first", { pageOf: EventDeliveryView })
  listDeliveries(
    @Param('id', ID) id: number,
    @Query() query: ListEventDeliveriesQuery,
  ): Promise<Page<EventDeliveryView>> {
    return this.deliveries.list(id, query);
  }

  @Post(':id/deliveries/:delivery_id/redeliver')
  @Requires('admin')
  @ApiEndpoint(202, 'Send a delivery again', EventDeliveryView)
  redeliver(
    @Param('id', ID) id: number,
    @Param('delivery_id', new IdPipe('delivery')) deliveryId: number,
  ): Promise<EventDeliveryView> {
    return this.deliveries.redeliver(id, deliveryId);
  }
}
