import type { Type } from '@nestjs/common';
import { ApiSchema } from '@nestjs/swagger';
import { HttpRequestDto } from '#integrations/http-requests';
import { Field, invalidRequest } from '#platform/http';
import { type ConditionDto, ConditionField } from './condition.dto.js';

/** In one list. */
export const MAX_STEPS = 50;
export const MAX_ITEMS = 10_000;
export const MAX_CONCURRENCY = 200;
export const MAX_ROUNDS = 1000;
export const MAX_WAIT_SECONDS = 366 * 86_400;

const STEP_ID = {
  min: 1,
  max: 64,
  pattern: { test: /^[\w-]+$/, meaning: 'have only letters, digits, _ and -' },
};
const TIMEOUT = { min: 1, max: MAX_WAIT_SECONDS, optional: true };
const AT_MOST_ONCE = {
  optional: true,
  description: 'A call whose outcome is unknown is not sent again, and the step fails.',
};

/** The fields that every kind of step takes. */
class CommonStepDto {
  @Field.text(STEP_ID)
  step_id!: string;

  @Field.integer({ min: 0, max: 1_000_000 })
  order!: number;

  @Field.text({ ...STEP_ID, optional: true, nullable: true })
  pass_to?: string | null;

  @Field.oneOf(['stop', 'continue', 'retry'], { optional: true })
  error_handling: 'stop' | 'continue' | 'retry' = 'stop';

  @Field.record({ optional: true, nullable: true, description: 'A JSON Schema.' })
  output_schema?: Record<string, unknown> | null;

  @ConditionField({ optional: true, nullable: true })
  when?: ConditionDto | null;

  @Field.boolean({ optional: true })
  requires_approval?: boolean;

  @Field.integer({ ...TIMEOUT, description: 'The step fails if nobody approves it in this time.' })
  approval_timeout_seconds?: number;
}

@ApiSchema({ name: 'StepDto' })
export class AgentStepDto extends CommonStepDto {
  @Field.oneOf(['agent'], { optional: true })
  kind?: 'agent';

  @Field.id()
  agent_id!: number;

  @Field.text({ min: 1, max: 50_000 })
  prompt_template!: string;

  @Field.text({ min: 0, max: 5000, optional: true, nullable: true })
  expected_output?: string | null;

  @Field.json({
    optional: true,
    description: 'A placeholder for a file or a list of files, or a list of placeholders.',
  })
  files?: unknown;
}

export class HttpStepDto extends CommonStepDto {
  @Field.oneOf(['http']) kind!: 'http';
  @Field.nested(HttpRequestDto) request!: HttpRequestDto;

  @Field.integer({
    min: 200,
    max: 599,
    list: { max: 50 },
    optional: true,
    description: 'Statuses that count as success, besides 2xx.',
  })
  accept_status?: number[];

  @Field.boolean(AT_MOST_ONCE) at_most_once?: boolean;
}

export class ToolStepDto extends CommonStepDto {
  @Field.oneOf(['tool']) kind!: 'tool';

  @Field.text({
    min: 1,
    max: 300,
    description: 'One tool, by the name that an agent would be given.',
  })
  tool!: string;

  @Field.json({ optional: true, description: 'An object, or a placeholder for one.' })
  arguments?: unknown;

  @Field.boolean(AT_MOST_ONCE) at_most_once?: boolean;
}

export class CodeStepDto extends CommonStepDto {
  @Field.oneOf(['code']) kind!: 'code';
  @Field.json({ optional: true, description: 'Default: `{}`.' }) input?: unknown;

  @Field.text({ min: 1, max: 50_000, description: 'The body of a JavaScript function of `input`.' })
  code!: string;
}

export class ForEachStepDto extends CommonStepDto {
  @Field.oneOf(['for_each']) kind!: 'for_each';
  @Field.json({ description: 'A list, or a placeholder for one.' }) items!: unknown;
  steps!: StepDefinition[];
  @Field.integer({ min: 1, max: MAX_CONCURRENCY, optional: true }) concurrency = 5;
  @Field.oneOf(['stop', 'continue'], { optional: true }) on_item_error: 'stop' | 'continue' =
    'stop';
}

export class RepeatStepDto extends CommonStepDto {
  @Field.oneOf(['repeat']) kind!: 'repeat';
  steps!: StepDefinition[];
  @ConditionField({ description: 'Tested after each round.' }) until!: ConditionDto;
  @Field.integer({ min: 1, max: MAX_ROUNDS, optional: true }) max_iterations = 10;
}

export class RecipeStepDto extends CommonStepDto {
  @Field.oneOf(['recipe']) kind!: 'recipe';
  @Field.json({ description: "A recipe's id or `template_id`." }) recipe!: number | string;
  @Field.json({ optional: true, description: 'Default: `{}`.' }) input?: unknown;
}

export const EVENT_NAME = { min: 1, max: 200 };

class AwaitedEventDto {
  @Field.text(EVENT_NAME) name!: string;
  @Field.json({ optional: true, description: 'A text or a number that the event must have too.' })
  key?: unknown;
}

/** It has one of `seconds`, `until` and `event`. */
export class WaitStepDto extends CommonStepDto {
  @Field.oneOf(['wait']) kind!: 'wait';
  @Field.json({ optional: true, description: 'A number, or a placeholder for one.' })
  seconds?: unknown;

  @Field.text({
    min: 1,
    max: 400,
    optional: true,
    description: 'A time in ISO 8601, with its offset.',
  })
  until?: string;

  @Field.nested(AwaitedEventDto, { optional: true }) event?: AwaitedEventDto;
  @Field.number({ ...TIMEOUT, min: 0, description: 'How long to wait for the event.' })
  timeout_seconds?: number;
}

export class HumanStepDto extends CommonStepDto {
  @Field.oneOf(['human']) kind!: 'human';
  @Field.text({ min: 1, max: 5000 }) message!: string;
  @Field.json({ optional: true, description: 'What the person may edit.' }) value?: unknown;
  @Field.integer(TIMEOUT) timeout_seconds?: number;
}

const DTO_OF_KIND = {
  agent: AgentStepDto,
  http: HttpStepDto,
  tool: ToolStepDto,
  code: CodeStepDto,
  for_each: ForEachStepDto,
  repeat: RepeatStepDto,
  recipe: RecipeStepDto,
  wait: WaitStepDto,
  human: HumanStepDto,
};

export type StepKind = keyof typeof DTO_OF_KIND;
export type StepDefinition<Kind extends StepKind = StepKind> = InstanceType<
  (typeof DTO_OF_KIND)[Kind]
>;

export const STEP_KINDS = Object.keys(DTO_OF_KIND) as StepKind[];
export const STEP_DTOS: Type<object>[] = Object.values(DTO_OF_KIND);

function selectStepDto({ kind = 'agent' }: Record<string, unknown>, path: string): Type<object> {
  const known = STEP_KINDS.find((name) => name === kind);
  if (known) return DTO_OF_KIND[known];
  throw invalidRequest(`${path}.kind`, `must be one of: ${STEP_KINDS.join(', ')}`);
}

export function StepsField(): PropertyDecorator {
  return Field.union(STEP_DTOS, selectStepDto, { list: { min: 1, max: MAX_STEPS } });
}

// Loops hold steps, so these fields can be declared only once all the classes exist.
StepsField()(ForEachStepDto.prototype, 'steps');
StepsField()(RepeatStepDto.prototype, 'steps');
