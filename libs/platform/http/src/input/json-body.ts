import { nestsDeeperThan, parseJson } from '#platform/json';
import { ApiError } from '../api-error.js';

const MAX_DEPTH = 64;

function decodeUnicode(bytes: Buffer): string {
  const mark = bytes.length >= 2 ? bytes.readUInt16BE() : 0;
  const encoding = mark === 0xfffe ? 'utf-16le' : mark === 0xfeff ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new ApiError('json_parse_error', 'The body is not valid UTF-8. Send JSON as UTF-8.');
  }
}

/** A body's JSON value. An empty body is `{}`, and a byte-order mark is honoured. */
export function parseJsonBody(body: Buffer | string | undefined): unknown {
  const text = Buffer.isBuffer(body) ? decodeUnicode(body) : (body ?? '');
  if (text.trim() === '') return {};
  if (nestsDeeperThan(text, MAX_DEPTH)) {
    throw new ApiError('invalid_request', `The body nests over ${MAX_DEPTH} levels. Flatten it.`);
  }
  try {
    return parseJson(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    throw new ApiError('json_parse_error', `The body is not valid JSON: ${message}.`);
  }
}
