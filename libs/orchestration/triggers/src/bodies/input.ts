import type { NewRunFile } from '#orchestration/executions';
import { ApiError, parseJsonBody } from '#platform/http';
import type { WebhookRequest } from '../senders/webhook-sender.js';
import { decoderFor, markedCharset, xmlCharset } from './charset.js';
import { type FormFields, urlEncodedFields } from './forms.js';
import { parseMultipart } from './multipart.js';

const JSON_TYPE = /^[^;]*[/+]json\s*(;|$)/i;
const FORM_TYPE = /^application\/x-www-form-urlencoded\s*(;|$)/i;
const MULTIPART_TYPE = /^multipart\/form-data\s*(;|$)/i;
const CHARSET = /;\s*charset\s*=\s*"?([^\s";]+)/i;
const OPENS_LIKE_JSON = /^\s*[[{]/;

export interface ParsedBody {
  readonly input: unknown;
  /** Set if the input is a form's fields, which are text until `inputs` gives them types. */
  readonly form?: FormFields;
  readonly files?: readonly NewRunFile[];
}

/** The object or array that a text holds, if it is one. */
function jsonIn(text: string): unknown {
  if (!OPENS_LIKE_JSON.test(text)) return undefined;
  try {
    return parseJsonBody(text);
  } catch (error) {
    if (error instanceof ApiError && error.code === 'json_parse_error') return undefined;
    throw error;
  }
}

/** GitHub and Slack wrap their JSON in a form of one field. */
function fromForm(fields: FormFields): ParsedBody {
  const { payload } = fields;
  const isWrapper = typeof payload === 'string' && Object.keys(fields).length === 1;
  const wrapped = isWrapper ? jsonIn(payload) : undefined;
  return wrapped === undefined ? { input: fields, form: fields } : { input: wrapped };
}

/** A run's input, from whatever kind of body the sender uses. `fileSeed` goes into files' ids. */
export async function parseBody(
  { headers, body }: WebhookRequest,
  fileSeed: string,
): Promise<ParsedBody> {
  if (body.length === 0) return { input: {} };
  const { 'content-type': type = '' } = headers;
  if (MULTIPART_TYPE.test(type)) {
    const { fields, files } = await parseMultipart(body, type, fileSeed);
    return { ...fromForm(fields), files };
  }

  const decode = await decoderFor(
    markedCharset(body) ?? CHARSET.exec(type)?.[1] ?? xmlCharset(body),
  );
  const text = decode(body);
  if (JSON_TYPE.test(type) || text.trim() === '') return { input: parseJsonBody(text) };
  // By default curl labels JSON and XML as a form, and fetch labels them as text.
  if (!FORM_TYPE.test(type) || /^\s*<\?xml\s/.test(text)) return { input: jsonIn(text) ?? text };
  if (/^\s*(\{|\[\s*[{["\d\]-])/.test(text)) return { input: parseJsonBody(text) };
  if (!markedCharset(body)) return fromForm(urlEncodedFields(body, decode));
  return fromForm(urlEncodedFields(Buffer.from(text), await decoderFor()));
}
