import { isRecord, stringifyJson } from '#platform/json';
import { shareMainThread } from '#platform/semaphore';
import { valueAsText } from '#platform/templates';
import { escapeXml } from '../escaping.js';
import type { WorkspaceSecret } from './workspace-secrets.service.js';

/** A shorter piece of a secret could be an ordinary word. */
export const MIN_PIECE_CHARACTERS = 12;
const MAX_PIECES = 6;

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

/** The parts that are secret by themselves: the end of "Bearer <token>" or "user:password", or a URL's path and query. */
function piecesOf(value: string): string[] {
  if (!/^https?:/i.test(value) || !URL.canParse(value))
    return value
      .trim()
      .split(/[\s:]+/)
      .slice(-1);
  const { pathname, search } = new URL(value);
  return [pathname + search, ...(pathname + search).split(/[/?&=]/).slice(-MAX_PIECES)];
}

/** A short secret counts only as a whole word, since its characters can occur in ordinary data. */
function replaceForm(text: string, form: string, placeholder: string): string {
  if (form.length >= MIN_PIECE_CHARACTERS) return text.replaceAll(form, placeholder);
  return text.replaceAll(form, (found, at: number) => {
    const isPart =
      /[\p{L}\p{N}]\.?$/u.test(text.slice(Math.max(0, at - 2), at)) ||
      /^\.?[\p{L}\p{N}]/u.test(text.slice(at + form.length, at + form.length + 2));
    return isPart ? found : placeholder;
  });
}

/** The ways in which a server is likely to write a secret that it echoes. */
function formsOf(value: string): string[] {
  const pieces = [...piecesOf(value), ...base64Forms(value)];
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

function replaceWithin(value: unknown, replace: (text: string) => string): unknown {
  if (Array.isArray(value)) return value.map((item) => replaceWithin(item, replace));
  if (isRecord(value)) {
    return Object.fromEntries(
      Object.entries(value).map(([key, field]) => [replace(key), replaceWithin(field, replace)]),
    );
  }
  const text = valueAsText(value);
  const replaced = replace(text);
  return replaced === text ? value : replaced;
}

/**
 * Replaces secrets by their placeholders in what a server has sent back. It searches the parsed
 * value, since JSON can spell one text in many ways.
 */
export async function redactSecrets<T>(
  value: T,
  secrets: readonly Pick<WorkspaceSecret, 'name' | 'value'>[],
): Promise<T> {
  if (secrets.length === 0) return value;
  const whole = await shareMainThread(() => stringifyJson(value));
  let redacted: unknown = value;
  // The longest first, in case one secret holds another.
  for (const secret of secrets.toSorted((a, b) => b.value.length - a.value.length)) {
    await shareMainThread(() => {
      const found = [...new Set(formsOf(secret.value))].filter((form) =>
        whole.includes(JSON.stringify(form).slice(1, -1)),
      );
      if (found.length === 0) return;
      found.sort((a, b) => b.length - a.length);
      redacted = replaceWithin(redacted, (text) =>
        found.reduce((rest, form) => replaceForm(rest, form, `{secrets.${secret.name}}`), text),
      );
    });
  }
  return redacted as T;
}
