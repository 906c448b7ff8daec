import { ApiSchema } from '@nestjs/swagger';
import { Field } from '#platform/http';
import { CONTENT } from '../prompt.dto.js';

export const VERSION = { min: 1, max: 36, optional: true };

@ApiSchema({ name: 'CreateVersionDto' })
export class CreatePromptVersionDto {
  @Field.text(CONTENT)
  content!: string;

  @Field.text({ min: 0, max: 500, optional: true, nullable: true })
  change_note?: string | null;

  @Field.boolean({ optional: true, description: 'Default: false, which makes a draft.' })
  activate?: boolean;
}

export class PromptDiffQuery {
  @Field.text({ ...VERSION, description: 'An id or a number. Default: the active version.' })
  from?: string;

  @Field.text({ ...VERSION, description: 'An id or a number. Default: the active version.' })
  to?: string;
}
