import { Injectable } from '@nestjs/common';
import { Config } from '#platform/config';
import { Logger } from '#platform/observability';
import { cleanText } from '#platform/text';
import { WorkspacePolicyService } from '#tenancy/workspaces';
import { ActivePromptCache } from '../registry/active-prompt-cache.across-workspaces.js';
import type { PromptVersionRef } from '../registry/prompt-resolver.service.js';
import { MAX_CASE_CHARACTERS } from './evaluation.dto.js';
import type { EvaluationCase } from './evaluation.js';
import { EvaluationProcessor } from './evaluation.processor.js';
import { JudgeFactory } from './judges/judge-factory.service.js';
import { PromptSamplesRepository } from './prompt-samples.across-workspaces.js';

type SampledAnswer = Required<Pick<EvaluationCase, 'input' | 'output' | 'variables'>>;

/** Scores a sample of chat answers, if both the operator and the workspace have turned that on. */
@Injectable()
export class LiveScoringService {
  constructor(
    private readonly config: Config,
    private readonly policies: WorkspacePolicyService,
    private readonly active: ActivePromptCache,
    private readonly judges: JudgeFactory,
    private readonly samples: PromptSamplesRepository,
    private readonly runner: EvaluationProcessor,
    private readonly logger: Logger,
  ) {}

  /** Returns at once and never throws, so that it cannot slow or fail a chat. */
  sampleAnswerIfEligible(use: PromptVersionRef, exchange: SampledAnswer): void {
    if (Math.random() * 100 >= this.config.evaluation.livePercent) return;
    this.storeSample(use, exchange).catch((err: unknown) =>
      this.logger.warn({ err, prompt: use.slug }, 'cannot sample an answer for scoring'),
    );
  }

  private async storeSample(
    { slug, version_id }: PromptVersionRef,
    { input, output, variables }: SampledAnswer,
  ): Promise<void> {
    // A shortened exchange would be marked down as incomplete.
    if (Math.max(input.length, output.length) > MAX_CASE_CHARACTERS) return;
    const prompt = (await this.active.getAll()).get(slug);
    if (!prompt?.futureagi_eval_enabled || !version_id || this.judges.name === undefined) return;
    if (!(await this.policies.get()).settings.allow_prompt_evaluation) return;
    await this.samples.add(prompt.id, version_id, {
      input: cleanText(input),
      output: cleanText(output),
      variables,
    });
    this.runner.wake();
  }
}
