import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents/agents';
import { ModelsModule } from '#ai/models';
import { EventsModule } from '#integrations/outbound-webhooks';
import { RecipesModule } from '#orchestration/recipes';
import { QueueModule } from '#platform/queue';
import { Backlog } from './backlog.js';
import { ExecutionAnnouncer } from './execution-announcer.js';
import { ExecutionControlsController } from './execution-controls.controller.js';
import { ExecutionControls } from './execution-controls.js';
import { ExecutionHistory } from './execution-history.js';
import { ExecutionIntake } from './execution-intake.js';
import { ExecutionRunner } from './execution-runner.js';
import { ExecutionStats } from './execution-stats.js';
import { ExecutionStore } from './execution-store.js';
import { ExecutionStream } from './execution-stream.js';
import { ExecutionWatch } from './execution-watch.js';
import { ExecutionsController } from './executions.controller.js';
import { RecipeLearning } from './learning/recipe-learning.js';
import { SuggestionsController } from './learning/suggestions.controller.js';
import { Retention } from './retention.js';
import { RunsOfAgents } from './runs-of-agents.js';
import { StepAttempts } from './step-attempts.js';

@Module({
  imports: [AgentsModule, EventsModule, ModelsModule, QueueModule, RecipesModule],
  controllers: [ExecutionsController, ExecutionControlsController, SuggestionsController],
  providers: [
    Backlog,
    ExecutionAnnouncer,
    ExecutionControls,
    ExecutionHistory,
    ExecutionIntake,
    ExecutionRunner,
    ExecutionStats,
    ExecutionStore,
    ExecutionStream,
    ExecutionWatch,
    RecipeLearning,
    Retention,
    RunsOfAgents,
    StepAttempts,
  ],
  exports: [ExecutionHistory, ExecutionIntake, ExecutionWatch],
})
export class ExecutionsModule {}
