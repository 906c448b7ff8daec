import { sql, type Statement } from '#platform/database';
import type { Scope } from './hit.js';

/** The `FROM` and `WHERE` of the live parts, named `part`, that a search may look at. */
export function partsIn({ collection, tags }: Scope): Statement {
  const tagged = sql`AND document_id IN (SELECT id FROM documents WHERE tags && ${tags})`;
  return sql`
    FROM document_parts part
    WHERE part.live AND part.collection = ${collection} ${tags.length > 0 ? tagged : sql``}`;
}

/** A chunk as the indexes see it. Its headings say what a sentence below them leaves unsaid. */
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
