import { sql, type Statement } from '#platform/database';
import type { SearchScope } from './search-hit.js';

/** The `FROM` and `WHERE` of the live parts, named `part`, that a search may look at. */
export function searchablePartsClause({ collection, tags }: SearchScope): Statement {
  const tagged = sql`AND document_id IN (SELECT id FROM documents WHERE tags && ${tags})`;
  return sql`
    FROM document_parts part
    WHERE part.live AND part.collection = ${collection} ${tags.length > 0 ? tagged : sql``}`;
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
