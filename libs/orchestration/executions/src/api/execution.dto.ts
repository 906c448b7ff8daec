import { ApiSchema } from '@nestjs/swagger';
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
}

@ApiSchema({ name: 'DecisionDto' })
export class ApprovalDecisionDto {
  @Field.text({ min: 1, max: 64, optional: true, description: 'Needed when several steps wait.' })
  step_id?: string;

  @Field.text({ min: 0, max: 2000, optional: true })
  comment?: string;
}
