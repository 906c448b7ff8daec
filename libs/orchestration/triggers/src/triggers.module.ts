import { Module } from '@nestjs/common';
import { ComposioModule } from '#integrations/composio';
import { ExecutionsModule, RunFilesModule } from '#orchestration/executions';
import { RecipesModule } from '#orchestration/recipes';
import { QueueModule } from '#platform/queue';
import { AppTriggersService } from './apps/app-triggers.service.js';
import { ComposioEventsController } from './apps/composio-events.controller.js';
import { ComposioEventsService } from './apps/composio-events.service.js';
import { TriggerSubscriptionSyncProcessor } from './apps/trigger-subscription-sync.processor.js';
import { CronSchedulesService } from './cron/cron-schedules.service.js';
import { CronController } from './cron/cron.controller.js';
import { CronProcessor } from './cron/cron.processor.js';
import { TriggerLogController } from './log/trigger-log.controller.js';
import { TriggerLogService } from './log/trigger-log.service.js';
import { RecipeTriggersService } from './recipe-triggers.service.js';
import { RecipeWebhooksService } from './webhooks/recipe-webhooks.service.js';
import { RejectedWebhookHook } from './webhooks/rejected-webhook.hook.js';
import { WebhookReceiver } from './webhooks/webhook-receiver.service.js';
import { WebhookTargetRepository } from './webhooks/webhook-target.across-workspaces.js';
import { WebhooksController } from './webhooks/webhooks.controller.js';

@Module({
  imports: [ComposioModule, ExecutionsModule, QueueModule, RecipesModule, RunFilesModule],
  controllers: [ComposioEventsController, CronController, TriggerLogController, WebhooksController],
  providers: [
    AppTriggersService,
    ComposioEventsService,
    CronProcessor,
    CronSchedulesService,
    RecipeTriggersService,
    RecipeWebhooksService,
    TriggerSubscriptionSyncProcessor,
    TriggerLogService,
    RejectedWebhookHook,
    WebhookTargetRepository,
    WebhookReceiver,
  ],
})
export class TriggersModule {}
