import { Controller, Get, Param, Query } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { ApiEndpoint, type Page } from '#platform/http';
import { Requires } from '#tenancy/access';
import { ListCronFiresQuery, ListWebhookDeliveriesQuery } from './trigger-log.dto.js';
import { TriggerLogService } from './trigger-log.service.js';
import { CronFireView, deliveryView, fireView, WebhookDeliveryView } from './trigger-log.view.js';

@ApiTags('Triggers')
@Controller('api/workflow-recipes/:id')
export class TriggerLogController {
  constructor(private readonly log: TriggerLogService) {}

  @Get('webhook/deliveries')
  @Requires('viewer')
  @ApiEndpoint(200, "List a recipe's deliveries, refusals too", { pageOf: WebhookDeliveryView })
  listWebhookDeliveries(
    @Param('id') id: string,
    @Query() query: ListWebhookDeliveriesQuery,
  ): Promise<Page<WebhookDeliveryView>> {
    return this.log.list(id, ['webhook', 'composio'], query, deliveryView);
  }

  @Get('cron/fires')
  @Requires('viewer')
  @ApiEndpoint(200, "List what became of a recipe's scheduled times", { pageOf: CronFireView })
  listCronFires(
    @Param('id') id: string,
    @Query() query: ListCronFiresQuery,
  ): Promise<Page<CronFireView>> {
    return this.log.list(id, ['cron'], query, fireView);
  }
}
