import { Field, PageQuery } from '#platform/http';
import { ITEM_TYPES } from '../item-id.js';

export const CATEGORY = { min: 1, max: 50, optional: true };

export class ListFeaturedItemsQuery extends PageQuery {
  @Field.integer({ min: 1, max: 100, optional: true, description: 'Default: 8.' })
  override limit = 8;
}

export class ListMarketplaceItemsQuery extends PageQuery {
  @Field.integer({ min: 1, max: 100, optional: true, description: 'Default: 50.' })
  override limit = 50;

  @Field.oneOf([...ITEM_TYPES, 'model'], { optional: true, description: '`model` is `llm`.' })
  type?: string;

  @Field.text(CATEGORY)
  category?: string;

  @Field.text({ min: 1, max: 64, optional: true })
  tag?: string;

  @Field.text({ min: 0, max: 200, optional: true, description: 'In name, description and tags.' })
  search?: string;

  @Field.boolean({ optional: true, description: 'True: only featured items.' })
  featured?: boolean;
}
