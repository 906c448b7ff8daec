import type { EnvironmentReader } from '../environment-reader.js';

export interface EvaluationSettings {
  /** A FutureAGI worker, which judges prompts in place of the default model. */
  readonly workerUrl?: string;
  readonly workerToken?: string;
  /** The percentage of chat answers that are scored, where live scoring applies. */
  readonly livePercent: number;
}

export function readEvaluation(env: EnvironmentReader): EvaluationSettings {
  return {
    workerUrl: env.readUrl('AGENT_OPT_WORKER_URL'),
    workerToken: env.readText('AGENT_OPT_WORKER_TOKEN'),
    livePercent: env.readInteger('GALLEY_LIVE_SCORING_PERCENT', 0, 100) ?? 10,
  };
}
