import { Injectable } from '@nestjs/common';
import { PlatformModel } from '#ai/models';
import { Config } from '#platform/config';
import { PromptRegistry } from '../../registry/prompt-registry.js';
import { EvaluationFailure, type EvaluationJob } from '../evaluation.js';
import type { Progress } from '../progress.js';
import type { Judge } from './judge.js';
import { ModelJudge } from './model-judge.js';
import { WorkerJudge } from './worker-judge.js';

export const NO_JUDGE =
  'There is no judge. Set LLM_BASE_URL and LLM_MODEL, or AGENT_OPT_WORKER_URL.';

/** Picks the judge: the worker where there is one, or else the operator's model. */
@Injectable()
export class Judges {
  /** Undefined when there is neither. */
  readonly name?: string;

  constructor(
    private readonly config: Config,
    private readonly registry: PromptRegistry,
    model: PlatformModel,
  ) {
    this.name = config.evaluation.workerUrl === undefined ? model.name : 'futureagi';
  }

  for({ run_type }: EvaluationJob, progress: Progress): Judge {
    const { workerUrl, workerToken } = this.config.evaluation;
    if (this.name === undefined) throw new EvaluationFailure(NO_JUDGE);
    if (workerUrl === undefined) return new ModelJudge(this.registry, progress);
    return new WorkerJudge(workerUrl, workerToken, progress, run_type === 'live');
  }
}
