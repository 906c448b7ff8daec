import { ApiSchema } from '@nestjs/swagger';
import { Field } from '#platform/http';

export const MAX_STEPS = 50;

const DAY_SECONDS = 86_400;
const STEP_ID = {
  min: 1,
  max: 64,
  pattern: { test: /^[\w-]+$/, meaning: 'have only letters, digits, _ and -' },
};
const ANY_NUMBER = { min: -Number.MAX_VALUE, max: Number.MAX_VALUE, optional: true };

/** A path and exactly one comparison. */
@ApiSchema({ name: 'Condition' })
export class StepCondition {
  @Field.text({ min: 1, max: 300, description: 'What a template would have in braces.' })
  path!: string;

  @Field.json({ optional: true }) equals?: unknown;
  @Field.json({ optional: true }) not_equals?: unknown;
  @Field.json({ optional: true, list: { min: 1, max: 100 } }) in?: unknown[];
  @Field.json({ optional: true, description: 'A part of a text, or an item of a list.' })
  contains?: unknown;
  @Field.number(ANY_NUMBER) greater_than?: number;
  @Field.number(ANY_NUMBER) less_than?: number;
  @Field.boolean({ optional: true }) exists?: boolean;
}

export class StepDto {
  @Field.text(STEP_ID)
  step_id!: string;

  @Field.integer({ min: 0, max: 1_000_000 })
  order!: number;

  @Field.id()
  agent_id!: number;

  @Field.text({ min: 1, max: 50_000 })
  prompt_template!: string;

  @Field.text({ min: 0, max: 5000, optional: true, nullable: true })
  expected_output?: string | null;

  @Field.text({ ...STEP_ID, optional: true, nullable: true })
  pass_to?: string | null;

  @Field.oneOf(['stop', 'continue', 'retry'], { optional: true })
  error_handling: 'stop' | 'continue' | 'retry' = 'stop';

  @Field.record({ optional: true, nullable: true, description: 'A JSON Schema.' })
  output_schema?: Record<string, unknown> | null;

  @Field.nested(StepCondition, { optional: true, nullable: true })
  when?: StepCondition | null;

  @Field.boolean({ optional: true })
  requires_approval?: boolean;
}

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
  readonly steps: StepDto[];
  readonly execution_config: ExecutionConfig;
  /** Unset if there are none. */
  readonly labels?: Record<string, unknown>;
}
