import { Field } from './input/fields.js';

const MAX_SKIP = 2 ** 31 - 1;

export interface Page<Item> {
  items: Item[];
  total: number;
  skip: number;
  limit: number;
}

/** The query of every list. Extend it with the list's filters. */
export class PageQuery {
  @Field.integer({ min: 0, max: MAX_SKIP, optional: true })
  skip?: number;

  @Field.integer({ min: 0, max: MAX_SKIP, optional: true, description: 'Same as `skip`.' })
  offset?: number;

  @Field.integer({ min: 1, max: 1000, optional: true, description: 'Default: 100.' })
  limit = 100;

  /** In the form that a repository's `find` takes. */
  get window(): { skip: number; take: number } {
    return { skip: this.skip ?? this.offset ?? 0, take: this.limit };
  }
}

export function pageOf<Item>(query: PageQuery, items: Item[], total: number): Page<Item> {
  return { items, total, skip: query.window.skip, limit: query.limit };
}

/** For a list that is short enough to be read whole. */
export function pageFrom<Item>(query: PageQuery, all: readonly Item[]): Page<Item> {
  const { skip, take } = query.window;
  return pageOf(query, all.slice(skip, skip + take), all.length);
}
