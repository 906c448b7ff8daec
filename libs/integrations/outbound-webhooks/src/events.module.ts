import { Module } from '@nestjs/common';
import { OutboundModule } from '#platform/outbound';
import { QueueModule } from '#platform/queue';
import { DeliveryLog } from './delivery-log.js';
import { DeliverySender } from './delivery-sender.js';
import { Events } from './events.js';
import { WebhookEndpointsController } from './webhook-endpoints.controller.js';
import { WebhookEndpoints } from './webhook-endpoints.js';

@Module({
  imports: [OutboundModule, QueueModule],
  controllers: [WebhookEndpointsController],
  providers: [DeliveryLog, DeliverySender, Events, WebhookEndpoints],
  exports: [Events],
})
export class EventsModule {}
