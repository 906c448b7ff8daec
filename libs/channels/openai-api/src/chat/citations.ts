import type { SourcePassage } from '#agents/tools';
import type { JsonObject } from '#ai/models';

/**
 * A `url_citation` for each source that has a URL. Galley does not know which sentence rests on
 * which source, so each covers no text. The passages stay out, since an endpoint's key may be public.
 */
export function citationsOf(sources: readonly SourcePassage[]): JsonObject[] {
  const titles = new Map(
    sources.map(({ source_url, title, filename }) => [source_url, title ?? filename]),
  );
  return [...titles].flatMap(([url, title]) =>
    url ? { type: 'url_citation', url_citation: { url, title, start_index: 0, end_index: 0 } } : [],
  );
}
