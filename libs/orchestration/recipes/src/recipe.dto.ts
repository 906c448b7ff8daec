import { ApiSchema } from '@nestjs/swagger';
import { Field, partialOf } from '#platform/http';
import { ExecutionConfig } from './definition/definition.dto.js';
import { type StepDefinition, StepsField } from './definition/step.dto.js';
import { ScheduleDto } from './schedule.dto.js';

/** In a path it stands where an integer id or another route's word could, so it may be neither. */
export const TEMPLATE_ID = /^(?!(?:\d+|executions|import|cron)$)[\w-]+$/;

@ApiSchema({ name: 'ExecutionConfigChanges' })
class UpdateExecutionConfigDto extends partialOf(ExecutionConfig) {}

/** A recipe's fields that do not depend on its workspace. */
export class PortableRecipe {
  @Field.text({ min: 1, max: 200 })
  name!: string;

  @Field.text({ min: 0, max: 5000, optional: true })
  description?: string;

  @Field.record({ optional: true, nullable: true, description: "A JSON Schema for a run's input." })
  inputs?: Record<string, unknown> | null;

  @Field.record({ optional: true, nullable: true, description: 'A JSON Schema for its result.' })
  outputs?: Record<string, unknown> | null;

  @StepsField()
  steps!: StepDefinition[];

  @Field.nested(UpdateExecutionConfigDto, { optional: true })
  execution_config?: UpdateExecutionConfigDto;

  @Field.nested(ScheduleDto, { optional: true })
  schedule_config?: ScheduleDto;

  @Field.record({
    optional: true,
    description: 'Templates by name, such as `{"ticket": "{input.ticket_id}"}`, to find runs by.',
  })
  labels?: Record<string, unknown>;
}

export class CreateRecipeDto extends PortableRecipe {
  @Field.text({
    min: 1,
    max: 100,
    optional: true,
    description: 'A name for use in URLs. By default it is made from `name`.',
    pattern: {
      test: TEMPLATE_ID,
      meaning:
        'have only letters, digits, _ and -, and not be a number, executions, import or cron',
    },
  })
  template_id?: string;

  @Field.boolean({ optional: true, description: 'Makes it read-only. Only the operator sets it.' })
  is_system?: boolean;
}

export class UpdateRecipeDto extends partialOf(CreateRecipeDto) {}
