import { isRecord } from '#platform/json';
import {
  parseTemplate,
  type PlaceholderParser,
  type PlaceholderValues,
  solePlaceholderOf,
  type Template,
  TemplateError,
} from './template.js';

/** For all the values that go into one field, in characters. */
export const MAX_FILLED_CHARACTERS = 16_000_000;

/** A JSON value whose strings are templates. Its keys are not. */
export type JsonTemplate<Placeholder extends object> =
  | { readonly text: Template<Placeholder> }
  | { readonly items: readonly JsonTemplate<Placeholder>[] }
  | { readonly fields: readonly (readonly [string, JsonTemplate<Placeholder>])[] }
  | { readonly constant: unknown };

export function parseJsonTemplate<Placeholder extends object>(
  value: unknown,
  param: string,
  parse: PlaceholderParser<Placeholder>,
): JsonTemplate<Placeholder> {
  if (typeof value === 'string') return { text: parseTemplate(value, param, parse) };
  if (Array.isArray(value)) {
    return { items: value.map((item, at) => parseJsonTemplate(item, `${param}[${at}]`, parse)) };
  }
  if (!isRecord(value)) return { constant: value };
  return {
    fields: Object.entries(value).map(([key, field]) => [
      key,
      parseJsonTemplate(field, `${param}.${key.slice(0, 100)}`, parse),
    ]),
  };
}

/** Fills templates in, and stops once they hold too much, however often they name a large value. */
export class TemplateFiller<Placeholder extends object> {
  private characters = 0;

  constructor(private readonly values: PlaceholderValues<Placeholder>) {}

  /** `escape` makes a value safe where it goes. It is given the text so far. */
  fillText(
    template: Template<Placeholder>,
    escape: (text: string, before: string, placeholder: Placeholder) => string = (text) => text,
  ): string {
    let filled = '';
    for (const part of template) {
      filled += typeof part === 'string' ? part : escape(this.countedText(part), filled, part);
    }
    return filled;
  }

  /** A string that is exactly one placeholder becomes that value, with its type. */
  fillJson(template: JsonTemplate<Placeholder>): unknown {
    if ('constant' in template) return template.constant;
    if ('items' in template) return template.items.map((item) => this.fillJson(item));
    if ('fields' in template) {
      return Object.fromEntries(template.fields.map(([key, field]) => [key, this.fillJson(field)]));
    }
    const sole = solePlaceholderOf(template.text);
    if (!sole) return this.fillText(template.text);
    this.countedText(sole);
    return this.values.valueOf(sole);
  }

  private countedText(placeholder: Placeholder): string {
    const text = this.values.textOf(placeholder);
    this.characters += text.length;
    if (this.characters <= MAX_FILLED_CHARACTERS) return text;
    const message = `The filled-in values are over ${MAX_FILLED_CHARACTERS} characters. Name fewer.`;
    throw new TemplateError('input_too_large', message);
  }
}
