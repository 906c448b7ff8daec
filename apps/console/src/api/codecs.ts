import { isObject, jsonAt, objectAt, parseJson, pretty } from './json';
import { Refusal } from './refusal';

/** What a form's controls hold, by the dotted path of each field, such as `request.url`. */
export type Typed = Record<string, string | boolean>;

/** Converts between a field of the API and what its control holds. */
export interface Codec {
  readonly show: (value: unknown) => string | boolean;
  /** Undefined leaves the field out. `field` is named in a refusal. */
  readonly read: (typed: string | boolean, field: string) => unknown;
}

export type Codecs = Readonly<Record<string, Codec>>;

/** Meant as JSON, unlike `{input.name}` or `[URGENT] Call back`. */
const START_OF_JSON = /^\s*(\{\s*(["']|\w+\s*:)|\[\s*["'{[])/;

function parsedOrUndefined(text: string): unknown {
  try {
    return parseJson(text);
  } catch {
    return undefined;
  }
}

/** A text is shown bare, unless it would then be read back as something else. */
export function showValue(value: unknown): string {
  if (value === undefined) return '';
  const isPlain =
    typeof value === 'string' &&
    value.trim() !== '' &&
    !START_OF_JSON.test(value) &&
    parsedOrUndefined(value) === undefined;
  return isPlain ? value : JSON.stringify(value, null, 2);
}

/** JSON if it is JSON, and otherwise the text itself. */
export function readValue(text: string, field: string): unknown {
  if (!text.trim()) return undefined;
  const parsed = parsedOrUndefined(text);
  if (parsed !== undefined) return parsed;
  if (!START_OF_JSON.test(text)) return text;
  throw Refusal.at(
    field,
    'This is not valid JSON. Names, texts and placeholders go in double quotes, as in {"id": "{input.id}"}.',
  );
}

function showHeaders(headers: unknown): string {
  const pairs = Object.entries(isObject(headers) ? headers : {});
  const fitLines = pairs.every(([, value]) => typeof value === 'string' && !value.includes('\n'));
  return fitLines ? pairs.map((pair) => pair.join(': ')).join('\n') : pretty(headers);
}

/** One `Name: value` on each line, or a JSON object. */
export function readHeaders(text: string, field: string): Record<string, unknown> | undefined {
  if (/^\s*(\{|$)/.test(text)) return objectAt(field, text);
  const headers = new Map<string, string>();
  for (const line of text.split('\n').filter((one) => one.trim())) {
    const [, name, value = ''] = /^\s*([^\s:]+)\s*:(.*)$/.exec(line) ?? [];
    if (!name) throw Refusal.at(field, `Write “${line.trim()}” as Name: value.`);
    if (headers.has(name)) throw Refusal.at(field, `${name} is given twice.`);
    headers.set(name, value.trim());
  }
  return Object.fromEntries(headers);
}

export const TEXT: Codec = {
  show: (value) => (typeof value === 'string' ? value : ''),
  read: (typed) => typed || undefined,
};

export const NUMBER: Codec = {
  show: pretty,
  read: (typed) => (String(typed).trim() ? Number(typed) : undefined),
};

export const NUMBERS: Codec = {
  show: (value) => (Array.isArray(value) ? value.join(', ') : ''),
  read: (typed, field) => jsonAt(field, String(typed).trim() && `[${String(typed)}]`),
};

export const SWITCH: Codec = { show: (value) => value === true, read: (typed) => typed };

export const OBJECT: Codec = {
  show: pretty,
  read: (typed, field) => objectAt(field, String(typed)),
};

export const VALUE: Codec = {
  show: showValue,
  read: (typed, field) => readValue(String(typed), field),
};

export const HEADERS: Codec = {
  show: showHeaders,
  read: (typed, field) => readHeaders(String(typed), field),
};

function valueAt(source: unknown, path: string): unknown {
  return path.split('.').reduce((part, name) => (isObject(part) ? part[name] : undefined), source);
}

function withValue(target: unknown, [name = '', ...rest]: string[], value: unknown): object {
  const old = isObject(target) ? target : {};
  return { ...old, [name]: rest.length > 0 ? withValue(old[name], rest, value) : value };
}

export function showFields(codecs: Codecs, source: object): Typed {
  return Object.fromEntries(
    Object.entries(codecs).map(([path, { show }]) => [path, show(valueAt(source, path))]),
  );
}

/** `saved` with the edits. A field that was not edited, or has no control, stays exactly as it was. */
export function applyFields(codecs: Codecs, typed: Typed, saved: object, prefix = ''): object {
  let result = saved;
  for (const [path, { show, read }] of Object.entries(codecs)) {
    const entered = typed[path] ?? show(undefined);
    if (entered !== show(valueAt(saved, path)))
      result = withValue(result, path.split('.'), read(entered, prefix + path));
  }
  return result;
}
