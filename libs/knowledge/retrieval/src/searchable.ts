import { matchesFilters } from '#knowledge/documents';
import { sql, type Statement } from '#platform/database';
import type { SearchScope } from './search-hit.js';

/** A condition on `documents`, or undefined for a search of the whole collection. */
export function documentConditionOf({ tags, filters }: SearchScope): Statement | undefined {
  const matches = matchesFilters(filters);
  return tags.length > 0 ? sql`tags && ${tags} AND ${matches ?? sql`true`}` : matches;
}

/** The `FROM` and `WHERE` of the live parts, named `part`, that a search may look at. */
export function searchablePartsClause(scope: SearchScope): Statement {
  const condition = documentConditionOf(scope);
  const narrowed =
    condition && sql`AND document_id IN (SELECT id FROM documents WHERE ${condition})`;
  return sql`
    FROM document_parts part
    WHERE part.live AND part.collection = ${scope.collection} ${narrowed ?? sql``}`;
}

/** The text that is indexed for a chunk: its headings, which give context, and its content. */
export function searchableTextOf({
  headers,
  content,
}: {
  headers: Record<string, string>;
  content: string;
}): string {
  return [...Object.values(headers).filter((title) => !content.includes(title)), content].join(
    '\n',
  );
}
