import { ApiSchema } from '@nestjs/swagger';
import { Field, PageQuery } from '#platform/http';
import { CATEGORY } from '../browse/item.dto.js';
import { COPIED_TYPES, type CopiedType } from '../item-id.js';
import { SUBMISSION_STATUSES } from './submission.view.js';

export const VERSION = { min: 1, max: 64, optional: true };

@ApiSchema({ name: 'SubmitDto' })
export class SubmitItemDto {
  @Field.oneOf(COPIED_TYPES)
  type!: CopiedType;

  @Field.id({ description: "The id of the workspace's agent or recipe." })
  item_id!: number;

  @Field.text({ ...CATEGORY, description: "Default: the last version's, or `General`." })
  category?: string;

  @Field.text({
    min: 1,
    max: 500,
    optional: true,
    nullable: true,
    pattern: {
      test: /^(https:\/\/[^\s"'<>]+|[^\s"'<>:/\\]{1,32})$/,
      meaning: 'be an emoji, a short name or an https URL',
    },
  })
  icon?: string | null;

  @Field.text({
    ...VERSION,
    description: 'A semantic version. Default: 1.0.0, then the next patch.',
  })
  version?: string;
}

export class ListSubmissionsQuery extends PageQuery {
  @Field.oneOf(SUBMISSION_STATUSES, { optional: true })
  status?: string;
}
