import { sql, type Statement } from '#platform/database';
import type { PromptView } from './prompt.view.js';

export const PROMPT_VIEWS = sql<PromptView>`
  SELECT p.id, slug, display_name, category, description, variables, is_active,
    futureagi_eval_enabled,
    json_build_object('id', v.id, 'version_number', version_number, 'content', content)
      AS active_version,
    (SELECT count(*) FROM prompt_versions WHERE prompt_id = p.id) AS version_count,
    p.created_at, updated_at
  FROM prompts p JOIN prompt_versions v ON v.id = active_version_id`;

/** Prepares an id or slug for a query. One with NUL cannot be sent, and matches nothing anyway. */
export function asKey(text: string): string {
  return text.includes('\0') ? '' : text.toLowerCase();
}

/** A condition on `prompts p`. */
export function isNamed(idOrSlug: string): Statement {
  return sql`${asKey(idOrSlug)} IN (p.id::text, p.slug)`;
}
