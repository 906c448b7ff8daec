import { Field } from '#platform/http';
import { MAX_STEPS, type StepDefinition } from './step.dto.js';

const DAY_SECONDS = 86_400;

export class ExecutionConfig {
  @Field.oneOf(['sequential', 'parallel'], { optional: true })
  mode: 'sequential' | 'parallel' = 'sequential';

  @Field.integer({ min: 0, max: 10, optional: true })
  max_retries = 1;

  @Field.integer({ min: 0, max: 3_600_000, optional: true, description: 'Milliseconds.' })
  retry_delay = 5000;

  @Field.oneOf(['exponential', 'linear', 'fixed'], { optional: true })
  backoff_strategy: 'exponential' | 'linear' | 'fixed' = 'exponential';

  @Field.integer({ min: 1, max: DAY_SECONDS, optional: true, description: 'Seconds an attempt.' })
  per_step_timeout = 300;

  @Field.integer({ min: 1, max: DAY_SECONDS, optional: true, description: 'Seconds.' })
  total_timeout = 1800;

  @Field.number({ min: 0, max: 1, optional: true })
  quality_threshold = 0.7;

  @Field.boolean({ optional: true })
  auto_learn = true;

  @Field.integer({ min: 1, max: MAX_STEPS, optional: true })
  parallel_limit = 5;

  @Field.oneOf(['shared', 'isolated'], { optional: true })
  memory_isolation: 'shared' | 'isolated' = 'shared';
}

/** What a version holds, with its defaults filled in, so that later defaults cannot change it. */
export interface RecipeDefinition {
  readonly inputs: Record<string, unknown> | null;
  readonly outputs: Record<string, unknown> | null;
  readonly steps: StepDefinition[];
  readonly execution_config: ExecutionConfig;
  /** Unset if there are none. */
  readonly labels?: Record<string, unknown>;
}
