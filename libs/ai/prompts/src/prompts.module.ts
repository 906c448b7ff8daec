import { Module } from '@nestjs/common';
import { ModelsModule } from '#ai/models';
import { QueueModule } from '#platform/queue';
import { WorkspacesModule } from '#tenancy/workspaces';
import { EvaluationResults } from './evaluation/evaluation-results.across-workspaces.js';
import { EvaluationRunner } from './evaluation/evaluation-runner.js';
import { EvaluationsController } from './evaluation/evaluations.controller.js';
import { Evaluations } from './evaluation/evaluations.js';
import { Judges } from './evaluation/judges/judges.js';
import { LiveScoring } from './evaluation/live-scoring.js';
import { Samples } from './evaluation/samples.across-workspaces.js';
import { Prompts } from './prompts.across-workspaces.js';
import { PromptsController } from './prompts.controller.js';
import { ActivePrompts } from './registry/active-prompts.across-workspaces.js';
import { DefaultPromptRegistry } from './registry/default-prompt.registry.js';
import { PromptRegistry } from './registry/prompt-registry.js';
import { PromptVersions } from './versions/prompt-versions.across-workspaces.js';
import { VersionsController } from './versions/versions.controller.js';

@Module({
  imports: [ModelsModule, QueueModule, WorkspacesModule],
  controllers: [EvaluationsController, PromptsController, VersionsController],
  providers: [
    ActivePrompts,
    DefaultPromptRegistry,
    EvaluationResults,
    EvaluationRunner,
    Evaluations,
    Judges,
    LiveScoring,
    PromptRegistry,
    Prompts,
    PromptVersions,
    Samples,
  ],
  exports: [DefaultPromptRegistry, LiveScoring, PromptRegistry, Prompts, PromptVersions],
})
export class PromptsModule {}
