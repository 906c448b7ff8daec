import { ApiError, parseJsonBody } from '#platform/http';
import type { WebhookRequest } from '../senders/webhook-sender.js';
import { decoderFor, markedCharset } from './charset.js';
import { type FormFields, multipartFields, urlEncodedFields } from './forms.js';

const JSON_TYPE = /^[^;]*[/+]json\s*(;|$)/i;
const FORM_TYPE = /^application\/x-www-form-urlencoded\s*(;|$)/i;
const MULTIPART_TYPE = /^multipart\/form-data\s*(;|$)/i;
const CHARSET = /;\s*charset\s*=\s*"?([^\s";]+)/i;
const OPENS_LIKE_JSON = /^\s*[[{]/;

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
function unwrapped(fields: FormFields): unknown {
  const { payload } = fields;
  const isWrapper = typeof payload === 'string' && Object.keys(fields).length === 1;
  return (isWrapper ? jsonIn(payload) : undefined) ?? fields;
}

/** A run's input, from whatever kind of body the sender uses. */
export async function parseRunInput({ headers, body }: WebhookRequest): Promise<unknown> {
  if (body.length === 0) return {};
  const { 'content-type': type = '', 'content-encoding': encoding = '' } = headers;
  if (/gzip|deflate|br|zstd|compress/i.test(encoding)) {
    const message = 'The body is compressed. Send it without a Content-Encoding.';
    throw new ApiError('invalid_request', message, { param: 'Content-Encoding' });
  }
  if (MULTIPART_TYPE.test(type)) return unwrapped(await multipartFields(body, type));

  const decode = await decoderFor(markedCharset(body) ?? CHARSET.exec(type)?.[1]);
  const text = decode(body);
  if (JSON_TYPE.test(type) || text.trim() === '') return parseJsonBody(text);
  // By default curl labels JSON as a form, and fetch labels it as text.
  if (!FORM_TYPE.test(type)) return jsonIn(text) ?? text;
  if (/^\s*(\{|\[\s*[{["\d\]-])/.test(text)) return parseJsonBody(text);
  if (!markedCharset(body)) return unwrapped(urlEncodedFields(body, decode));
  return unwrapped(urlEncodedFields(Buffer.from(text), await decoderFor()));
}
