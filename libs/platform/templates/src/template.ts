import { stringifyJson } from '#platform/json';

const BRACES = /\{([^{}\n]{1,300})\}/g;

/**
 * Literal text and placeholders. It is split once, on save, so a value is never read as a
 * placeholder. Not Handlebars or Mustache: the syntax is single braces, and the placeholders must
 * be known on save.
 */
export type Template<Placeholder extends object> = readonly (string | Placeholder)[];

/** Reads what stands in braces in the field `param`. Undefined means that it is ordinary text. */
export type PlaceholderParser<Placeholder> = (
  expression: string,
  param: string,
) => Placeholder | undefined;

/** Gives the values of one kind of placeholder. Both methods throw if there is no value. */
export interface PlaceholderValues<Placeholder> {
  valueOf(placeholder: Placeholder): unknown;
  textOf(placeholder: Placeholder): string;
}

/** A template cannot be filled in with the values that it was given. */
export class TemplateError extends Error {
  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

export function parseTemplate<Placeholder extends object>(
  text: string,
  param: string,
  parse: PlaceholderParser<Placeholder>,
): Template<Placeholder> {
  const parts: (string | Placeholder)[] = [];
  let end = 0;
  for (const { 0: whole, 1: expression = '', index } of text.matchAll(BRACES)) {
    const placeholder = parse(expression, param);
    if (!placeholder) continue;
    parts.push(text.slice(end, index), placeholder);
    end = index + whole.length;
  }
  return [...parts, text.slice(end)];
}

/** The placeholder, if the template is exactly one and nothing else. */
export function solePlaceholderOf<Placeholder extends object>(
  template: Template<Placeholder>,
): Placeholder | undefined {
  const [before, placeholder, after] = template;
  const isSole = template.length === 3 && before === '' && after === '';
  return isSole && typeof placeholder === 'object' ? placeholder : undefined;
}

/** How a value reads inside a text. */
export function valueAsText(value: unknown): string {
  if (value === null || value === undefined) return '';
  return typeof value === 'string' ? value : stringifyJson(value);
}
