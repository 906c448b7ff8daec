import { Field } from '#http';

export class SearchQuery {
  @Field.text({ min: 1, max: 4000 })
  query!: string;

  @Field.integer({ min: 1, max: 100, optional: true, description: 'Default: 5.' })
  limit = 5;
}
