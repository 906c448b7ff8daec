import { parseReference, type Reference } from './reference.js';

const BRACES = /\{([^{}\n]{1,300})\}/g;

/**
 * Literal text and placeholders. It is split once, on save, so a value is never read as a
 * placeholder. Not Handlebars or Mustache: the syntax is single braces, and the placeholders must
 * be known on save.
 */
export type Template = readonly (string | Reference)[];

export function parseTemplate(text: string, declared: ReadonlySet<string>): Template {
  const parts: (string | Reference)[] = [];
  let end = 0;
  for (const { 0: whole, 1: name = '', index } of text.matchAll(BRACES)) {
    const reference = parseReference(name, declared);
    if (!reference) continue;
    parts.push(text.slice(end, index), reference);
    end = index + whole.length;
  }
  return [...parts, text.slice(end)];
}
