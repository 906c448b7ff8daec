import { isDeepStrictEqual } from 'node:util';
import { isRecord, textAt, valueAt } from '#platform/json';

function textOfPart(part: unknown): string {
  const type = textAt(part, 'type');
  if (type === 'text') return textAt(part, 'text');
  if (type === 'resource_link') return `${textAt(part, 'name')}: ${textAt(part, 'uri')}`;
  return textAt(part, 'resource', 'text') || `[${type}, which cannot be shown]`;
}

function spells(text: string, value: unknown): boolean {
  try {
    return text === value || isDeepStrictEqual(JSON.parse(text), value);
  } catch {
    return false;
  }
}

/** Servers repeat their structured result as text, and some SDKs wrap a plain result in one field. */
function repeats(text: string, structured: unknown): boolean {
  const values = isRecord(structured) ? Object.values(structured) : [];
  return spells(text, structured) || (values.length === 1 && spells(text, values[0]));
}

/** What a model reads of a tool's result: its text, its `structuredContent`, or both as JSON. */
export function toolResultText(result: unknown): string {
  const content = valueAt(result, ['content']);
  const structuredContent = valueAt(result, ['structuredContent']) ?? undefined;
  if (!Array.isArray(content) || content.length === 0)
    return JSON.stringify(structuredContent ?? {});
  const text = content.map(textOfPart).join('\n');
  if (structuredContent === undefined || repeats(text, structuredContent)) return text;
  return JSON.stringify({ text, structuredContent });
}
