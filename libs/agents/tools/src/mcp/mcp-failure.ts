import { ApiError } from '#platform/http';
import { textAt, tryParseJson, valueAt } from '#platform/json';
import { OutboundRefusedError } from '#platform/outbound';

const MAX_QUOTED_CHARACTERS = 500;
/** Hiding a shorter value would garble messages. */
const MIN_SECRET_LENGTH = 6;
const MAX_CAUSES = 5;

/** A 401 or 403. The answer's `WWW-Authenticate` may say how to get access. */
export class McpAccessDeniedError extends Error {
  constructor(
    readonly answer: Response,
    readonly body: string,
  ) {
    super(`The MCP server answered ${answer.status}.`);
  }
}

/** The error and its causes, since the SDK wraps what `fetch` throws. */
export function causesOf(error: unknown): Error[] {
  const causes: Error[] = [];
  for (let next = error; next instanceof Error && causes.length < MAX_CAUSES; next = next.cause) {
    causes.push(next);
  }
  return causes;
}

export function findAccessDenial(error: unknown): McpAccessDeniedError | undefined {
  return causesOf(error).find((cause) => cause instanceof McpAccessDeniedError);
}

/** The status and body of an HTTP error that the SDK has thrown. */
export function httpFailureOf(error: unknown): { status: number; body: string } | undefined {
  const data =
    error instanceof Error && 'data' in error && error.name === 'SdkHttpError' && error.data;
  const status = valueAt(data, ['status']);
  return typeof status === 'number' ? { status, body: textAt(data, 'text') } : undefined;
}

/** Ends a sentence with a server's own words, without any of `secrets`. */
export function quoting(said: string, secrets: Iterable<string>): string {
  const text = [...secrets]
    .filter(({ length }) => length >= MIN_SECRET_LENGTH)
    .flatMap((secret) => [secret, encodeURIComponent(secret.toWellFormed())])
    .reduce((rest, secret) => rest.replaceAll(secret, '[key]'), said)
    .slice(0, MAX_QUOTED_CHARACTERS)
    .replace(/[\s\0]+/g, ' ')
    .trim()
    .toWellFormed();
  return text ? `: ${text.replace(/[.!?]?$/, (end) => end || '.')}` : '.';
}

/** What an error's body says, be it JSON-RPC, OAuth, other JSON or text. A web page says nothing. */
export function reasonIn(body: string): string {
  if (body.trimStart().startsWith('<')) return '';
  const json = tryParseJson(body);
  const paths = [['error', 'message'], ['error_description'], ['message'], ['detail'], ['error']];
  return paths.map((path) => textAt(json, ...path)).find(Boolean) ?? body;
}

function explainDenial({ answer, body }: McpAccessDeniedError, secrets: Iterable<string>): string {
  const challenge = answer.headers.get('www-authenticate') ?? '';
  const parameter = (name: string): string =>
    new RegExp(`\\b${name}="([^"]*)"`).exec(challenge)?.[1] ?? '';
  if (parameter('error') === 'insufficient_scope') {
    return `The MCP server wants more access. Add it to oauth.scope, and connect again${quoting(parameter('scope'), secrets)}`;
  }
  const reason = reasonIn(body) || parameter('error_description');
  return `The MCP server answered ${answer.status}${quoting(reason, secrets)}`;
}

/** Why a server could not be reached or refused, if the error is of that kind. */
export function explainNetworkFailure(error: unknown, server: string): string | undefined {
  for (const cause of causesOf(error)) {
    if (cause instanceof ApiError || cause instanceof OutboundRefusedError) return cause.message;
    const { code = '' } = cause as NodeJS.ErrnoException;
    if (/^(E[A-Z_]+|UND_ERR_\w+|\w*CERT\w*)$/.test(code) && !cause.name.startsWith('Sdk')) {
      return `The ${server} could not be reached (${code}).`;
    }
  }
  return undefined;
}

export function explainFailure(error: unknown, secrets: Iterable<string>): string {
  const denial = findAccessDenial(error);
  if (denial) return explainDenial(denial, secrets);
  const http = httpFailureOf(error);
  if (http) return `The MCP server answered ${http.status}${quoting(reasonIn(http.body), secrets)}`;
  const unreachable = explainNetworkFailure(error, 'MCP server');
  if (unreachable) return unreachable;
  const { code, message, data } = error as Error & { code?: unknown; data?: unknown };
  if (typeof code === 'number') {
    const detail = data === undefined || data === null ? '' : ` ${JSON.stringify(data)}`;
    return `The MCP server failed${quoting(message + detail, secrets)}`;
  }
  if (code === 'REQUEST_TIMEOUT') return 'The MCP server did not answer in time.';
  return `Galley cannot use the answer as MCP over Streamable HTTP${quoting(message, secrets)}`;
}
