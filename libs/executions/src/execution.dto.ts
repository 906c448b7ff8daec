import { Field, PageQuery } from '#http';
import { type Status, STATUSES } from './plan/run.js';

export class ExecuteDto {
  @Field.json({ optional: true })
  input_data: unknown = {};
}

export class WaitQuery {
  @Field.number({
    min: 0,
    max: 600,
    optional: true,
    description:
      'Seconds to wait. If the run ends within them, the answer is 200 and the execution.',
  })
  wait?: number;
}

export class ExecutionQuery extends PageQuery {
  @Field.oneOf(STATUSES, { optional: true })
  status?: Status;
}
