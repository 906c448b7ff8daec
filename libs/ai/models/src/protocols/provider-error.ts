import { textAt, valueAt } from '#platform/json';
import { parsed } from '../completions/read-answer.js';
import { ModelError } from '../model-error.js';

const MAX_QUOTED_CHARACTERS = 500;
const MAX_NESTING = 4;
/** Gemini's rate limits speak of a quota too, so the word alone does not count. */
const OUT_OF_CREDIT =
  /insufficient_quota|credit balance is too low|used all available credits|credits are depleted/i;
const CONTEXT_OVERFLOW = [
  /context[_ ]length[_ ]exceeded|exceed_context_size/i,
  /maximum (context|prompt) length|context length is only/i,
  /(prompt|input) (is )?too long|reduce the length of the messages/i,
  /(exceeds?|longer than|greater than) (the )?(available |model's )?context/i,
  /input token count .{0,40}exceeds/i,
];
/** Groq answers 400 when the model's own output is malformed, which another try may mend. */
const MALFORMED_OUTPUT = ['tool_use_failed', 'json_validate_failed'];
/** For errors that come without an HTTP status: in a stream, or in a 200. */
const STATUS_OF_TYPE = new Map([
  ['invalid_request_error', 400],
  ['authentication_error', 401],
  ['rate_limit_error', 429],
  ['rate_limit_exceeded', 429],
]);

/** The provider's own words, wherever in its error body it puts them. */
function reasonIn(value: unknown, depth = 0): string {
  if (depth > MAX_NESTING || value === undefined || value === null) return '';
  const inner = (...path: string[]): string => reasonIn(valueAt(value, path), depth + 1);
  if (typeof value === 'string') {
    // A gateway quotes its upstream's body as text.
    const quoted = /^\s*[[{]/.test(value) ? reasonIn(parsed(value), depth) : '';
    return quoted || value;
  }
  if (Array.isArray(value)) {
    return value
      .slice(0, 5)
      .map((item) => reasonIn(item, depth + 1))
      .join('; ');
  }
  const location = valueAt(value, ['loc']);
  if (Array.isArray(location)) return `${location.join('.')}: ${inner('msg')}`;
  return inner('metadata', 'raw') || inner('error') || inner('message') || inner('detail');
}

function statusIn(body: unknown): number | undefined {
  const error = valueAt(body, ['error']) ?? body;
  const code = Number(valueAt(error, ['code']));
  if (code >= 400 && code < 600) return code;
  return STATUS_OF_TYPE.get(textAt(error, 'code')) ?? STATUS_OF_TYPE.get(textAt(error, 'type'));
}

/** `Retry-After` is a number of seconds or a date. */
function retryAfterMsOf(header: unknown): number | undefined {
  if (typeof header !== 'string') return undefined;
  const wait = /^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isFinite(wait) && wait > 0 ? wait : undefined;
}

export interface ProviderFailure {
  /** Left out for an error inside a 200. */
  readonly status?: number;
  readonly retryAfter?: unknown;
  readonly body: unknown;
}

/** Names a provider's failure, with its own reason and without any of `secrets`. */
export function toModelError(failure: ProviderFailure, secrets: readonly string[]): ModelError {
  const { body, retryAfter, status = statusIn(body) } = failure;
  const said = secrets
    .reduce((text, secret) => text.replaceAll(secret, '[key]'), reasonIn(body))
    .slice(0, MAX_QUOTED_CHARACTERS)
    .toWellFormed();
  // A provider that refuses a key often repeats a part of it.
  const reason = status === 401 ? 'check its API key.' : said;
  const ending = reason ? `: ${reason}` : '.';
  const code = textAt(body, 'error', 'code');
  const signs = `${code} ${textAt(body, 'error', 'type')} ${said}`;
  if (status === 402 || OUT_OF_CREDIT.test(signs)) {
    const message = `The account at the provider is out of credit${ending}`;
    return new ModelError('insufficient_quota', message, { status: 402, transient: false });
  }
  if (status !== 429 && CONTEXT_OVERFLOW.some((wording) => wording.test(signs))) {
    const message = `The input does not fit in the model's context window${ending}`;
    return new ModelError('context_overflow', message, { status: 400, transient: false });
  }
  if (code === 'content_filter') {
    const message = `The provider's content filter refused the prompt${ending}`;
    return new ModelError('content_filtered', message, { status: 400, transient: false });
  }
  if (MALFORMED_OUTPUT.includes(code)) {
    const message = `The model's answer was malformed${ending}`;
    return new ModelError('provider_error', message, { transient: true });
  }
  const opening = failure.status ? `The provider answered ${status}` : 'The provider failed';
  return new ModelError('provider_error', opening + ending, {
    status,
    transient: status === undefined || status === 408 || status === 429 || status >= 500,
    retryAfterMs: retryAfterMsOf(retryAfter),
  });
}

export function brokeOff(reason?: string): ModelError {
  const message = `The provider's answer broke off${reason ? ` (${reason.slice(0, 100)})` : ''}.`;
  return new ModelError('provider_error', message, { transient: true });
}
