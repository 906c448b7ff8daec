import { Module } from '@nestjs/common';
import { OutboundModule } from '#platform/outbound';
import { QueueModule } from '#platform/queue';
import { WorkspacesModule } from '#tenancy/workspaces';
import { OutboundEventsService } from './outbound-events.service.js';
import { WebhookDeliveriesService } from './webhook-deliveries.service.js';
import { WebhookDeliveryProcessor } from './webhook-delivery.processor.js';
import { WebhookEndpointsController } from './webhook-endpoints.controller.js';
import { WebhookEndpointsService } from './webhook-endpoints.service.js';

@Module({
  imports: [OutboundModule, QueueModule, WorkspacesModule],
  controllers: [WebhookEndpointsController],
  providers: [
    WebhookDeliveriesService,
    WebhookDeliveryProcessor,
    OutboundEventsService,
    WebhookEndpointsService,
  ],
  exports: [OutboundEventsService],
})
export class OutboundWebhooksModule {}
