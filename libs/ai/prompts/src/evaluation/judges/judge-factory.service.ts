import { Injectable } from '@nestjs/common';
import { PlatformModelService } from '#ai/models';
import { Config } from '#platform/config';
import { PromptResolver } from '../../registry/prompt-resolver.service.js';
import type { EvaluationJournal } from '../evaluation-journal.js';
import { EvaluationError, type EvaluationJob } from '../evaluation.js';
import { FutureAgiJudge } from './future-agi-judge.js';
import type { Judge } from './judge.js';
import { ModelJudge } from './model-judge.js';

export const NO_JUDGE =
  'There is no judge. Set LLM_BASE_URL and LLM_MODEL, or AGENT_OPT_WORKER_URL.';

/** Picks the judge: the worker where there is one, or else the operator's model. */
@Injectable()
export class JudgeFactory {
  /** Undefined when there is neither. */
  readonly name?: string;

  constructor(
    private readonly config: Config,
    private readonly registry: PromptResolver,
    model: PlatformModelService,
  ) {
    this.name = config.evaluation.workerUrl === undefined ? model.name : 'futureagi';
  }

  create({ run_type }: EvaluationJob, journal: EvaluationJournal): Judge {
    const { workerUrl, workerToken } = this.config.evaluation;
    if (this.name === undefined) throw new EvaluationError(NO_JUDGE);
    if (workerUrl === undefined) return new ModelJudge(this.registry, journal);
    return new FutureAgiJudge(workerUrl, workerToken, journal, run_type === 'live');
  }
}
