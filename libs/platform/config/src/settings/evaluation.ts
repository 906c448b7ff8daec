import type { Environment } from '../environment.js';

export interface EvaluationSettings {
  /** A FutureAGI worker, which judges prompts in place of the default model. */
  readonly workerUrl?: string;
  readonly workerToken?: string;
  /** How many of a hundred chat answers are scored, where live scoring applies. */
  readonly livePercent: number;
}

export function readEvaluation(env: Environment): EvaluationSettings {
  return {
    workerUrl: env.url('AGENT_OPT_WORKER_URL'),
    workerToken: env.text('AGENT_OPT_WORKER_TOKEN'),
    livePercent: env.integer('GALLEY_LIVE_SCORING_PERCENT', 0, 100) ?? 10,
  };
}
