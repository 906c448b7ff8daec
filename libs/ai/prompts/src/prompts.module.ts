import { Module } from '@nestjs/common';
import { ModelsModule } from '#ai/models';
import { QueueModule } from '#platform/queue';
import { WorkspacesModule } from '#tenancy/workspaces';
import { EvaluationResultsRepository } from './evaluation/evaluation-results.across-workspaces.js';
import { EvaluationProcessor } from './evaluation/evaluation.processor.js';
import { EvaluationsController } from './evaluation/evaluations.controller.js';
import { EvaluationsService } from './evaluation/evaluations.service.js';
import { JudgeFactory } from './evaluation/judges/judge-factory.service.js';
import { LiveScoringService } from './evaluation/live-scoring.service.js';
import { PromptSamplesRepository } from './evaluation/prompt-samples.across-workspaces.js';
import { PromptsService } from './prompts.across-workspaces.js';
import { PromptsController } from './prompts.controller.js';
import { ActivePromptCache } from './registry/active-prompt-cache.across-workspaces.js';
import { DefaultPromptRegistry } from './registry/default-prompt.registry.js';
import { PromptResolver } from './registry/prompt-resolver.service.js';
import { PromptVersionsService } from './versions/prompt-versions.across-workspaces.js';
import { PromptVersionsController } from './versions/prompt-versions.controller.js';

@Module({
  imports: [ModelsModule, QueueModule, WorkspacesModule],
  controllers: [EvaluationsController, PromptsController, PromptVersionsController],
  providers: [
    ActivePromptCache,
    DefaultPromptRegistry,
    EvaluationResultsRepository,
    EvaluationProcessor,
    EvaluationsService,
    JudgeFactory,
    LiveScoringService,
    PromptResolver,
    PromptsService,
    PromptVersionsService,
    PromptSamplesRepository,
  ],
  exports: [
    DefaultPromptRegistry,
    LiveScoringService,
    PromptResolver,
    PromptsService,
    PromptVersionsService,
  ],
})
export class PromptsModule {}
