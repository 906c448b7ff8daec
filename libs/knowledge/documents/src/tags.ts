import { Field, invalidRequest } from '#platform/http';

const MAX_TAGS = 20;
const MAX_TAG_LENGTH = 64;

export function TagsField(description: string): PropertyDecorator {
  return Field.text({ min: 0, max: 2000, optional: true, description });
}

function listIn(text: string): string[] {
  try {
    const list: unknown = JSON.parse(text);
    if (Array.isArray(list) && list.every((tag) => typeof tag === 'string')) return list;
  } catch {
    // Not JSON, so it is a comma-separated list.
  }
  return text.split(',');
}

/** The tags in `a, b` or in `["a", "b"]`. */
export function parseTags(text = ''): string[] {
  const tags = [...new Set(listIn(text).map((tag) => tag.trim().normalize()))].filter(Boolean);
  if (tags.length > MAX_TAGS) throw invalidRequest('tags', `must be at most ${MAX_TAGS}`);
  if (tags.some((tag) => tag.length > MAX_TAG_LENGTH || /[,\p{Cc}\p{Cs}]/u.test(tag))) {
    throw invalidRequest(
      'tags',
      `must each be one line of at most ${MAX_TAG_LENGTH} characters, with no comma`,
    );
  }
  return tags;
}
