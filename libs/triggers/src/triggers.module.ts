import { Module } from '@nestjs/common';
import { ComposioModule } from '#composio';
import { ExecutionsModule } from '#executions';
import { RecipesModule } from '#recipes';
import { RecipeTriggers } from './recipe-triggers.js';
import { WebhookAddresses } from './webhooks/webhook-addresses.across-workspaces.js';
import { WebhooksController } from './webhooks/webhooks.controller.js';
import { Webhooks } from './webhooks/webhooks.js';

@Module({
  imports: [ComposioModule, ExecutionsModule, RecipesModule],
  controllers: [WebhooksController],
  providers: [RecipeTriggers, WebhookAddresses, Webhooks],
})
export class TriggersModule {}
