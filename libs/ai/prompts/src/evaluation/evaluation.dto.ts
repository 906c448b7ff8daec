import { ApiSchema } from '@nestjs/swagger';
import { Field, PageQuery } from '#platform/http';
import { VERSION } from '../versions/version.dto.js';
import { RUN_TYPES, STATUSES } from './evaluation.js';

export const MAX_CASES = 20;
export const MAX_CASE_CHARACTERS = 8000;
const TEXT = { min: 1, max: MAX_CASE_CHARACTERS };

@ApiSchema({ name: 'CaseDto' })
export class EvaluationCaseDto {
  @Field.text({ ...TEXT, description: "The user's message." })
  input!: string;

  @Field.text({
    ...TEXT,
    optional: true,
    description: '`assess` judges this answer and asks for none. To `optimize` it is a good one.',
  })
  output?: string;

  @Field.text({ ...TEXT, optional: true, description: 'A good answer, for the judge to compare.' })
  expected_output?: string;

  @Field.record({ optional: true, description: "The values of the prompt's variables." })
  variables?: Record<string, unknown>;
}

export class StartEvaluationDto {
  @Field.oneOf(['assess', 'safety', 'optimize'], {
    optional: true,
    description: 'Default: `assess`. Runs of the type `live` start by themselves.',
  })
  run_type: 'assess' | 'safety' | 'optimize' = 'assess';

  @Field.text({ ...VERSION, description: 'Default: the active version.' })
  version_id?: string;

  @Field.nested(EvaluationCaseDto, {
    list: { min: 1, max: MAX_CASES },
    shorthand: 'input',
    optional: true,
    description: 'Default: sampled conversations, or else cases that the model writes.',
  })
  cases?: EvaluationCaseDto[];
}

export class ListEvaluationsQuery extends PageQuery {
  @Field.oneOf(RUN_TYPES, { optional: true })
  run_type?: string;

  @Field.oneOf(STATUSES, { optional: true })
  status?: string;
}
