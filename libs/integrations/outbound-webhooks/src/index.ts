export type { EventType } from './event-types.js';
export { OutboundEventsService } from './outbound-events.service.js';
export { OutboundWebhooksModule } from './outbound-webhooks.module.js';
