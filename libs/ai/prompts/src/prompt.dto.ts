import { ApiSchema } from '@nestjs/swagger';
import { Field, PageQuery, partialOf } from '#platform/http';

export const CONTENT = { min: 1, max: 32_000 };
const CATEGORY = { min: 1, max: 50 };

class PromptBaseDto {
  @Field.text({ min: 1, max: 255 })
  display_name!: string;

  @Field.text(CATEGORY)
  category!: string;

  @Field.text({ min: 0, max: 2000, optional: true })
  description?: string;
}

export class CreatePromptDto extends PromptBaseDto {
  @Field.text({
    min: 1,
    max: 120,
    pattern: {
      test: /^(?!categories$|[0-9a-f]{8}-[0-9a-f-]{27}$)[a-z0-9]+([-_][a-z0-9]+)*$/,
      meaning: 'be lower-case words joined by hyphens, and neither a UUID nor "categories"',
    },
  })
  slug!: string;

  @Field.record({
    optional: true,
    description: 'Each name, with a note on what it holds. They cannot be changed later.',
  })
  variables?: Record<string, unknown>;

  @Field.text({ ...CONTENT, description: 'Version 1, which is active at once.' })
  content!: string;
}

export class UpdatePromptDto extends partialOf(PromptBaseDto) {
  @Field.boolean({ optional: true, description: 'While false, the built-in text is used, if any.' })
  is_active?: boolean;
}

@ApiSchema({ name: 'LiveScoringDto' })
export class SetLiveScoringDto {
  @Field.boolean({ optional: true, description: 'Default: the opposite of what it is.' })
  enabled?: boolean;
}

export class ListPromptsQuery extends PageQuery {
  @Field.text({ ...CATEGORY, optional: true })
  category?: string;

  @Field.text({ min: 0, max: 200, optional: true, description: 'In name, slug and description.' })
  search?: string;
}
