import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents/agents';
import { ApprovalsModule } from '#agents/approvals';
import { ToolsModule } from '#agents/tools';
import { ModelsModule } from '#ai/models';
import { HttpRequestsModule } from '#integrations/http-requests';
import { OutboundWebhooksModule } from '#integrations/outbound-webhooks';
import { RecipesModule } from '#orchestration/recipes';
import { QueueModule } from '#platform/queue';
import { SandboxModule } from '#platform/sandbox';
import { IdempotencyModule } from '#tenancy/idempotency';
import { AgentRunsService } from './agent-runs.service.js';
import { ExecutionControlsController } from './api/execution-controls.controller.js';
import { ExecutionsController } from './api/executions.controller.js';
import { InboundEventsController } from './api/inbound-events.controller.js';
import { RecipeSuggestionsController } from './api/recipe-suggestions.controller.js';
import { BacklogLimitService } from './backlog-limit.service.js';
import { ChildRunRepository } from './child-runs/child-run.repository.js';
import { ChildRunsService } from './child-runs/child-runs.service.js';
import { RunLoader } from './child-runs/run-loader.service.js';
import { ExecutionProcessor } from './engine/execution.processor.js';
import { STEP_HANDLERS, StepExecutor } from './engine/step-executor.service.js';
import { ExecutionControlsService } from './execution-controls.service.js';
import { ExecutionEventsService } from './execution-events.service.js';
import { ExecutionIntakeService } from './execution-intake.service.js';
import { ExecutionListService } from './execution-list.service.js';
import { ExecutionWatcher } from './execution-watcher.service.js';
import { ExecutionWebhookService } from './execution-webhook.service.js';
import { RunFilesModule } from './files/run-files.module.js';
import { ExecutionStatsService } from './insights/execution-stats.service.js';
import { RecipeAnalysisService } from './insights/recipe-analysis.service.js';
import { AgentStepHandler } from './steps/agent/agent-step.handler.js';
import { CodeStepHandler } from './steps/code/code-step.handler.js';
import { ForEachStepHandler } from './steps/for-each/for-each-step.handler.js';
import { HttpStepHandler } from './steps/http/http-step.handler.js';
import { HumanStepHandler } from './steps/human/human-step.handler.js';
import { RecipeStepHandler } from './steps/recipe/recipe-step.handler.js';
import { RepeatStepHandler } from './steps/repeat/repeat-step.handler.js';
import type { StepHandler } from './steps/step-handler.js';
import { ToolStepHandler } from './steps/tool/tool-step.handler.js';
import { WaitStepHandler } from './steps/wait/wait-step.handler.js';
import { ExecutionQueryRepository } from './store/execution-query.repository.js';
import { ExecutionRetentionService } from './store/execution-retention.service.js';
import { ExecutionRepository } from './store/execution.repository.js';
import { StepListRepository } from './store/step-list.repository.js';
import { InboundEventRepository } from './waits/inbound-event.repository.js';
import { InboundEventsService } from './waits/inbound-events.service.js';
import { RunDecisionsService } from './waits/run-decisions.service.js';

const HANDLERS = [
  AgentStepHandler,
  HttpStepHandler,
  ToolStepHandler,
  CodeStepHandler,
  ForEachStepHandler,
  RepeatStepHandler,
  RecipeStepHandler,
  WaitStepHandler,
  HumanStepHandler,
];

@Module({
  imports: [
    RunFilesModule,
    ApprovalsModule,
    HttpRequestsModule,
    SandboxModule,
    ToolsModule,
    AgentsModule,
    IdempotencyModule,
    OutboundWebhooksModule,
    ModelsModule,
    QueueModule,
    RecipesModule,
  ],
  controllers: [
    ExecutionsController,
    ExecutionControlsController,
    InboundEventsController,
    RecipeSuggestionsController,
  ],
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
    ChildRunRepository,
    ChildRunsService,
    InboundEventRepository,
    InboundEventsService,
    RunDecisionsService,
    RunLoader,
    StepListRepository,
    ...HANDLERS,
    {
      provide: STEP_HANDLERS,
      inject: HANDLERS,
      useFactory: (...handlers: StepHandler[]) => handlers,
    },
  ],
  exports: [ExecutionQueryRepository, ExecutionIntakeService, ExecutionWatcher],
})
export class ExecutionsModule {}
