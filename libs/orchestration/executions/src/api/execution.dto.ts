import { ApiSchema } from '@nestjs/swagger';
import { ApproveRequestDto, RejectRequestDto } from '#agents/approvals';
import { Field, PageQuery } from '#platform/http';
import { type ExecutionStatus, STATUSES } from '../engine/plan/run-state.js';

@ApiSchema({ name: 'ExecuteDto' })
export class ExecuteRecipeDto {
  @Field.json({ optional: true })
  input_data: unknown = {};
}

export class WaitForResultQuery {
  @Field.number({
    min: 0,
    max: 600,
    optional: true,
    description:
      'Seconds to wait. If the run ends within them, the answer is 200 and the execution.',
  })
  wait?: number;
}

export class ListExecutionsQuery extends PageQuery {
  @Field.oneOf(STATUSES, { optional: true })
  status?: ExecutionStatus;

  @Field.text({
    min: 2,
    max: 2000,
    optional: true,
    pattern: { test: /^[^:]+:/, meaning: 'be a name, a colon and a value' },
    description: "One of the run's labels, such as `ticket:48213`.",
  })
  label?: string;

  @Field.id({ optional: true })
  recipe_id?: number;

  @Field.time({ optional: true, description: 'Runs that were accepted at or after this time.' })
  from?: Date;

  @Field.time({ optional: true, description: 'Runs that were accepted before this time.' })
  to?: Date;

  @Field.text({
    min: 1,
    max: 200,
    optional: true,
    description: "Text in the run's input, in any case.",
  })
  search?: string;

  @Field.oneOf(['summary'], {
    optional: true,
    description: 'Leaves `input_data`, `output_data` and `step_results` out of each run.',
  })
  fields?: 'summary';
}

export class ListStepsQuery extends PageQuery {
  @Field.oneOf([...STATUSES, 'skipped'], { optional: true })
  status?: string;
}

export class RetryExecutionDto {
  @Field.oneOf(['latest'], {
    optional: true,
    description:
      "Runs the recipe's current version, and keeps the steps that it has not changed. Default: the run's own version.",
  })
  version?: 'latest';
}

const STEP = {
  min: 1,
  max: 1000,
  optional: true,
  description: "The step's id or path. Needed when several steps wait.",
};

export class RunRejectionDto extends RejectRequestDto {
  @Field.text(STEP) step_id?: string;
}

@ApiSchema({ name: 'DecisionDto' })
export class ApprovalDecisionDto extends ApproveRequestDto {
  @Field.text(STEP) step_id?: string;
}
