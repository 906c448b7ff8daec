import { FILTER_DESCRIPTION, TagsField } from '#knowledge/documents';
import { Field } from '#platform/http';

export const MODES = ['hybrid', 'keyword', 'semantic'] as const;

export type SearchMode = (typeof MODES)[number];

export class SearchQuery {
  @Field.text({ min: 1, max: 20_000 })
  query!: string;

  @Field.integer({ min: 1, max: 100, optional: true, description: 'Default: 5.' })
  limit = 5;

  @Field.number({
    min: -1,
    max: 1,
    optional: true,
    description: 'The least cosine of a vector hit. Default: 0.5, or 0.25 with a local model.',
  })
  min_similarity?: number;

  @Field.oneOf(MODES, {
    optional: true,
    description: 'Default: `hybrid` with an embedding model, else `keyword`.',
  })
  mode?: SearchMode;

  @TagsField('Only documents with one of these tags, comma-separated.')
  tags?: string;

  @Field.json({ optional: true, description: FILTER_DESCRIPTION })
  filter?: unknown;

  @Field.boolean({
    optional: true,
    description: 'Has a model add a likely answer and simpler questions to the query.',
  })
  enhance?: boolean;

  @Field.integer({
    min: 1,
    max: 1_000_000,
    optional: true,
    description: 'Gives the best set of results that fits.',
  })
  max_tokens?: number;
}
