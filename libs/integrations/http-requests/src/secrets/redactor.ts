import { isRecord, stringifyJson } from '#platform/json';
import { valueAsText } from '#platform/templates';
import { escapeXml } from '../escaping.js';
import type { WorkspaceSecret } from './workspace-secrets.service.js';

/** A shorter piece of a secret could be an ordinary word. */
const MIN_PIECE_CHARACTERS = 12;

/** The base64 characters that depend on `value` alone, wherever it starts in a longer text. */
function base64Forms(value: string): string[] {
  const bytes = Buffer.from(value);
  return [0, 1, 2].flatMap((offset) => {
    const encoded = Buffer.concat([Buffer.alloc(offset), bytes]).toString('base64');
    const core = encoded.slice(
      Math.ceil((offset * 4) / 3),
      Math.floor(((offset + bytes.length) * 4) / 3),
    );
    return [core, core.replaceAll('+', '-').replaceAll('/', '_')];
  });
}

/** The ways in which a server is likely to write a secret that it echoes. */
function formsOf(value: string): string[] {
  const pieces = [...value.split(/[\s:]+/), ...base64Forms(value)];
  const plain = [
    value,
    value.trim(),
    ...pieces.filter(({ length }) => length >= MIN_PIECE_CHARACTERS),
  ];
  return plain.flatMap((text) => {
    const inJson = JSON.stringify(text).slice(1, -1);
    return [
      text,
      inJson,
      inJson.replaceAll('/', '\\/'),
      encodeURIComponent(text),
      new URLSearchParams({ '': text }).toString().slice(1),
      escapeXml(text),
      Buffer.from(text).toString('latin1'),
    ];
  });
}

/** Replaces secrets by their placeholders in whatever a server sends back. */
export class Redactor {
  private readonly forms: (readonly [form: string, placeholder: string])[];

  constructor(secrets: readonly Pick<WorkspaceSecret, 'name' | 'value'>[]) {
    this.forms = secrets
      .flatMap(({ name, value }) =>
        [...new Set(formsOf(value))].map((form) => [form, `{secrets.${name}}`] as const),
      )
      .sort(([a], [b]) => b.length - a.length);
  }

  redactText(text: string): string {
    let redacted = text;
    for (const [form, placeholder] of this.forms) redacted = redacted.replaceAll(form, placeholder);
    return redacted;
  }

  /** A parsed value is searched, since JSON can spell one text in many ways. */
  redactJson(value: unknown): unknown {
    if (this.forms.length === 0) return value;
    const text = stringifyJson(value);
    return this.forms.some(([form]) => text.includes(form)) ? this.redactWithin(value) : value;
  }

  private redactWithin(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.redactWithin(item));
    if (isRecord(value)) {
      return Object.fromEntries(
        Object.entries(value).map(([key, field]) => [
          this.redactText(key),
          this.redactWithin(field),
        ]),
      );
    }
    const text = valueAsText(value);
    const redacted = this.redactText(text);
    return redacted === text ? value : redacted;
  }
}
