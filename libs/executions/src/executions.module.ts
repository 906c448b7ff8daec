import { Module } from '@nestjs/common';
import { AgentsModule } from '#agents';
import { ModelsModule } from '#models';
import { QueueModule } from '#queue';
import { RecipesModule } from '#recipes';
import { ExecutionHistory } from './execution-history.js';
import { ExecutionIntake } from './execution-intake.js';
import { ExecutionRunner } from './execution-runner.js';
import { ExecutionStore } from './execution-store.js';
import { ExecutionWatch } from './execution-watch.js';
import { ExecutionsController } from './executions.controller.js';
import { StepAttempts } from './step-attempts.js';

@Module({
  imports: [AgentsModule, ModelsModule, QueueModule, RecipesModule],
  controllers: [ExecutionsController],
  providers: [
    ExecutionHistory,
    ExecutionIntake,
    ExecutionRunner,
    ExecutionStore,
    ExecutionWatch,
    StepAttempts,
  ],
  exports: [ExecutionIntake, ExecutionWatch],
})
export class ExecutionsModule {}
