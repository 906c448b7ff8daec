import { randomUUID } from 'node:crypto';
import { isRecord, stringifyJson, tryParseJson } from '#platform/json';
import { encodeForm, flattenFields, percentEncode } from './escaping.js';

interface EncodedBody {
  readonly contentType: string;
  readonly bytes: Buffer;
}

function encodeMultipart(fields: unknown): EncodedBody {
  const boundary = randomUUID();
  const parts = flattenFields('', fields).map(([name, text]) => {
    const quoted = name.replace(/["\r\n]/g, percentEncode);
    return `--${boundary}\r\nContent-Disposition: form-data; name="${quoted}"\r\n\r\n${text}\r\n`;
  });
  return {
    contentType: `multipart/form-data; boundary=${boundary}`,
    bytes: Buffer.from(`${parts.join('')}--${boundary}--\r\n`),
  };
}

function bodyAsText(body: unknown, contentType: string): string {
  if (typeof body !== 'string') {
    return /urlencoded/i.test(contentType) && isRecord(body)
      ? encodeForm(body)
      : stringifyJson(body);
  }
  // A text that is JSON already, such as a model's answer, is sent as it is.
  const needsQuotes =
    /json(;|$)/i.test(contentType) &&
    !/ndjson/i.test(contentType) &&
    tryParseJson(body) === undefined;
  return needsQuotes ? stringifyJson(body) : body;
}

/** `declared` is the request's own `Content-Type`, if it has one. */
export function encodeBody(body: unknown, declared: string | undefined): EncodedBody {
  const contentType =
    declared ?? (typeof body === 'string' ? 'text/plain; charset=utf-8' : 'application/json');
  if (/^multipart\/form-data/i.test(contentType) && isRecord(body)) return encodeMultipart(body);
  return { contentType, bytes: Buffer.from(bodyAsText(body, contentType)) };
}
