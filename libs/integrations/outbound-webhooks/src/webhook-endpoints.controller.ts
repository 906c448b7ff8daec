import { Body, Controller, Delete, Get, Param, Post, Put, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Answers, IdPipe, type Page, PageQuery } from '#platform/http';
import { Requires } from '#tenancy/access';
import { DeliveryLog } from './delivery-log.js';
import {
  CreateWebhookEndpointDto,
  DeliveryQuery,
  UpdateWebhookEndpointDto,
} from './webhook-endpoint.dto.js';
import {
  EventDeliveryView,
  NewWebhookEndpointView,
  WebhookEndpointView,
} from './webhook-endpoint.view.js';
import { WebhookEndpoints } from './webhook-endpoints.js';

const ID = new IdPipe('webhook endpoint');

@ApiTags('Outbound webhooks')
@Controller('api/webhook-endpoints')
export class WebhookEndpointsController {
  constructor(
    private readonly endpoints: WebhookEndpoints,
    private readonly deliveries: DeliveryLog,
  ) {}

  @Post()
  @Requires('admin')
  @Answers(201, 'Have events sent to a URL', NewWebhookEndpointView)
  create(@Body() body: CreateWebhookEndpointDto): Promise<NewWebhookEndpointView> {
    return this.endpoints.create(body);
  }

  @Get()
  @Requires('admin')
  @Answers(200, 'List webhook endpoints', { pageOf: WebhookEndpointView })
  list(@Query() query: PageQuery): Promise<Page<WebhookEndpointView>> {
    return this.endpoints.list(query);
  }

  @Get(':id')
  @Requires('admin')
  @Answers(200, 'Read a webhook endpoint', WebhookEndpointView)
  get(@Param('id', ID) id: number): Promise<WebhookEndpointView> {
    return this.endpoints.get(id);
  }

  @Put(':id')
  @Requires('admin')
  @Answers(200, 'Change a webhook endpoint', WebhookEndpointView)
  update(
    @Param('id', ID) id: number,
    @Body() body: UpdateWebhookEndpointDto,
  ): Promise<WebhookEndpointView> {
    return this.endpoints.update(id, body);
  }

  @Delete(':id')
  @Requires('admin')
  @Answers(204, 'Delete a webhook endpoint and its deliveries')
  delete(@Param('id', ID) id: number): Promise<void> {
    return this.endpoints.delete(id);
  }

  @Get(':id/deliveries')
  @Requires('admin')
  @Answers(200, "List an endpoint's deliveries, newest first", { pageOf: EventDeliveryView })
  listDeliveries(
    @Param('id', ID) id: number,
    @Query() query: DeliveryQuery,
  ): Promise<Page<EventDeliveryView>> {
    return this.deliveries.list(id, query);
  }

  @Post(':id/deliveries/:delivery_id/redeliver')
  @Requires('admin')
  @Answers(202, 'Send a delivery again', EventDeliveryView)
  redeliver(
    @Param('id', ID) id: number,
    @Param('delivery_id', new IdPipe('delivery')) deliveryId: number,
  ): Promise<EventDeliveryView> {
    return this.deliveries.redeliver(id, deliveryId);
  }
}
