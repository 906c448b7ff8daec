import { Module } from '@nestjs/common';
import { ComposioModule } from '#integrations/composio';
import { ExecutionsModule } from '#orchestration/executions';
import { RecipesModule } from '#orchestration/recipes';
import { QueueModule } from '#platform/queue';
import { AppTriggers } from './apps/app-triggers.js';
import { ComposioEventsController } from './apps/composio-events.controller.js';
import { ComposioEvents } from './apps/composio-events.js';
import { SubscriptionSync } from './apps/subscription-sync.js';
import { CronFiring } from './cron/cron-firing.js';
import { CronSchedules } from './cron/cron-schedules.js';
import { CronController } from './cron/cron.controller.js';
import { TriggerLogController } from './log/trigger-log.controller.js';
import { TriggerLog } from './log/trigger-log.js';
import { RecipeTriggers } from './recipe-triggers.js';
import { RecipeWebhooks } from './webhooks/recipe-webhooks.js';
import { UnreadDeliveries } from './webhooks/unread-deliveries.js';
import { WebhookAddresses } from './webhooks/webhook-addresses.across-workspaces.js';
import { WebhookReceiver } from './webhooks/webhook-receiver.js';
import { WebhooksController } from './webhooks/webhooks.controller.js';

@Module({
  imports: [ComposioModule, ExecutionsModule, QueueModule, RecipesModule],
  controllers: [ComposioEventsController, CronController, TriggerLogController, WebhooksController],
  providers: [
    AppTriggers,
    ComposioEvents,
    CronFiring,
    CronSchedules,
    RecipeTriggers,
    RecipeWebhooks,
    SubscriptionSync,
    TriggerLog,
    UnreadDeliveries,
    WebhookAddresses,
    WebhookReceiver,
  ],
})
export class TriggersModule {}
