import { Injectable } from '@nestjs/common';
import { Config } from '#platform/config';
import { Logger } from '#platform/observability';
import { cleanText } from '#platform/text';
import { WorkspaceTerms } from '#tenancy/workspaces';
import { ActivePrompts } from '../registry/active-prompts.across-workspaces.js';
import type { PromptUse } from '../registry/prompt-registry.js';
import { EvaluationRunner } from './evaluation-runner.js';
import { MAX_CASE_CHARACTERS } from './evaluation.dto.js';
import type { Case } from './evaluation.js';
import { Judges } from './judges/judges.js';
import { Samples } from './samples.across-workspaces.js';

type Exchange = Required<Pick<Case, 'input' | 'output' | 'variables'>>;

/** Has a share of chat answers scored, where both the operator and the workspace want it. */
@Injectable()
export class LiveScoring {
  constructor(
    private readonly config: Config,
    private readonly terms: WorkspaceTerms,
    private readonly active: ActivePrompts,
    private readonly judges: Judges,
    private readonly samples: Samples,
    private readonly runner: EvaluationRunner,
    private readonly logger: Logger,
  ) {}

  /** Returns at once and never throws, so that it cannot slow or fail a chat. */
  offer(use: PromptUse, exchange: Exchange): void {
    if (Math.random() * 100 >= this.config.evaluation.livePercent) return;
    this.sample(use, exchange).catch((err: unknown) =>
      this.logger.warn({ err, prompt: use.slug }, 'cannot sample an answer for scoring'),
    );
  }

  private async sample(
    { slug, version_id }: PromptUse,
    { input, output, variables }: Exchange,
  ): Promise<void> {
    // A shortened exchange would be marked down as incomplete.
    if (Math.max(input.length, output.length) > MAX_CASE_CHARACTERS) return;
    const prompt = (await this.active.all()).get(slug);
    if (!prompt?.futureagi_eval_enabled || !version_id || this.judges.name === undefined) return;
    if (!(await this.terms.current()).settings.allow_prompt_evaluation) return;
    await this.samples.add(prompt.id, version_id, {
      input: cleanText(input),
      output: cleanText(output),
      variables,
    });
    this.runner.wake();
  }
}
