import { isRecord, stringifyJson, tryParseJson } from '#platform/json';
import { sha256Hex } from '#platform/secrets';
import type { BatchUrl, LineError } from './batch.js';
import { type Line, MAX_LINE_CHARACTERS } from './jsonl.js';

const MAX_LINES = 50_000;
const MAX_ID_CHARACTERS = 512;

export interface BatchRequest {
  readonly line: number;
  /** JSON, as is `content`. */
  readonly custom_id: string;
  readonly content: string;
}

/** Checks the lines of one file, in turn. */
export class BatchLineValidator {
  private readonly firstLineOf = new Map<string, number>();

  constructor(private readonly url: BatchUrl) {}

  validate({ number: line, text }: Line): BatchRequest | LineError {
    const fault = (code: string, param: string | null, problem: string): LineError => ({
      code,
      param,
      line,
      message: `Line ${line} ${problem}.`,
    });
    if (text === undefined)
      return fault('line_too_long', null, `is over ${MAX_LINE_CHARACTERS} characters`);
    const request = tryParseJson(text);
    if (!isRecord(request))
      return fault(
        'invalid_json_line',
        null,
        'is not a JSON object. Write each request on one line',
      );
    const { custom_id, method, url, body } = request;
    if (typeof custom_id !== 'string' || custom_id === '' || custom_id.length > MAX_ID_CHARACTERS) {
      return fault(
        'invalid_custom_id',
        'custom_id',
        `needs a custom_id: a text of up to ${MAX_ID_CHARACTERS} characters`,
      );
    }
    const key = sha256Hex(custom_id).slice(0, 24);
    const first = this.firstLineOf.get(key);
    if (first)
      return fault('duplicate_custom_id', 'custom_id', `has the custom_id of line ${first}`);
    if (this.firstLineOf.size === MAX_LINES)
      return fault('too_many_requests', null, `is past the limit of ${MAX_LINES} requests`);
    this.firstLineOf.set(key, line);
    if (method !== 'POST') return fault('invalid_method', 'method', 'must have the method POST');
    if (url !== this.url)
      return fault('mismatched_url', 'url', `must have the batch's url, ${this.url}`);
    if (!isRecord(body)) return fault('invalid_body', 'body', 'needs a body that is an object');
    if (body.stream)
      return fault('invalid_body', 'body.stream', 'asks for a stream, which a batch cannot give');
    return { line, custom_id: JSON.stringify(custom_id), content: stringifyJson(body) };
  }
}
