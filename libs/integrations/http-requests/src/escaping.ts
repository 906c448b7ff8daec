import { isRecord } from '#platform/json';
import { valueAsText } from '#platform/templates';

const XML_ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

export function escapeXml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => XML_ENTITIES[character] ?? character);
}

export function percentEncode(text: string): string {
  return encodeURIComponent(text.toWellFormed());
}

/** A form's fields. A list repeats its name, and an object's fields are named as in `a[b]`. */
export function flattenFields(name: string, value: unknown): [name: string, text: string][] {
  if (value === null || value === undefined) return [];
  if (Array.isArray(value)) {
    return value.flatMap((item, index) =>
      flattenFields(isRecord(item) || Array.isArray(item) ? `${name}[${index}]` : name, item),
    );
  }
  if (!isRecord(value)) return [[name, valueAsText(value)]];
  return Object.entries(value).flatMap(([key, field]) =>
    flattenFields(name ? `${name}[${key}]` : key, field),
  );
}

export function encodeForm(fields: unknown): string {
  return flattenFields('', fields)
    .map((pair) => pair.map(percentEncode).join('='))
    .join('&');
}
