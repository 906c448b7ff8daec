import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents/agents';
import { ModelsModule } from '#ai/models';
import { OutboundWebhooksModule } from '#integrations/outbound-webhooks';
import { RecipesModule } from '#orchestration/recipes';
import { QueueModule } from '#platform/queue';
import { IdempotencyModule } from '#tenancy/idempotency';
import { AgentRunsService } from './agent-runs.service.js';
import { ExecutionControlsController } from './api/execution-controls.controller.js';
import { ExecutionsController } from './api/executions.controller.js';
import { RecipeSuggestionsController } from './api/recipe-suggestions.controller.js';
import { BacklogLimitService } from './backlog-limit.service.js';
import { ExecutionProcessor } from './engine/execution.processor.js';
import { StepExecutor } from './engine/step-executor.service.js';
import { ExecutionControlsService } from './execution-controls.service.js';
import { ExecutionEventsService } from './execution-events.service.js';
import { ExecutionIntakeService } from './execution-intake.service.js';
import { ExecutionListService } from './execution-list.service.js';
import { ExecutionWatcher } from './execution-watcher.service.js';
import { ExecutionWebhookService } from './execution-webhook.service.js';
import { ExecutionStatsService } from './insights/execution-stats.service.js';
import { RecipeAnalysisService } from './insights/recipe-analysis.service.js';
import { ExecutionQueryRepository } from './store/execution-query.repository.js';
import { ExecutionRetentionService } from './store/execution-retention.service.js';
import { ExecutionRepository } from './store/execution.repository.js';

@Module({
  imports: [
    AgentsModule,
    IdempotencyModule,
    OutboundWebhooksModule,
    ModelsModule,
    QueueModule,
    RecipesModule,
  ],
  controllers: [ExecutionsController, ExecutionControlsController, RecipeSuggestionsController],
  providers: [
    BacklogLimitService,
    ExecutionWebhookService,
    ExecutionControlsService,
    ExecutionQueryRepository,
    ExecutionIntakeService,
    ExecutionListService,
    ExecutionProcessor,
    ExecutionStatsService,
    ExecutionRepository,
    ExecutionEventsService,
    ExecutionWatcher,
    RecipeAnalysisService,
    ExecutionRetentionService,
    AgentRunsService,
    StepExecutor,
  ],
  exports: [ExecutionQueryRepository, ExecutionIntakeService, ExecutionWatcher],
})
export class ExecutionsModule {}
