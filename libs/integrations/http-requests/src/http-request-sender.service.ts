import { Injectable } from '@nestjs/common';
import { VERSION } from '#platform/config';
import {
  findUrlProblem,
  OutboundHttpClient,
  OutboundRefusedError,
  type OutboundRequest,
} from '#platform/outbound';
import { type PlaceholderValues, valueAsText } from '#platform/templates';
import { encodeBody } from './encode-body.js';
import { type FilledRequest, fillRequest } from './fill-request.js';
import { HttpRequestError } from './http-request-error.js';
import { readResponse, type ReceivedResponse } from './read-response.js';
import { RequestTemplate } from './request-template.js';
import { allowsHost } from './secrets/host-rule.js';
import { Redactor } from './secrets/redactor.js';
import {
  type WorkspaceSecret,
  WorkspaceSecretsService,
} from './secrets/workspace-secrets.service.js';

const QUOTED_BODY_CHARACTERS = 500;
/** After these, no byte of the request has left. */
const NOT_CONNECTED =
  /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|UND_ERR_CONNECT_TIMEOUT)$/;
const BAD_CERTIFICATE = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY|ERR_SSL|ERR_TLS/;

export interface SendOptions {
  readonly signal: AbortSignal;
  /** Sent as `Idempotency-Key`, unless the request has its own. */
  readonly idempotencyKey?: string;
  /** Statuses that count as success, besides 2xx. */
  readonly acceptStatus?: readonly number[];
}

/** A request that is ready to go, with its secrets in it. */
export interface PreparedRequest {
  /** Throws `HttpRequestError`, or the reason of the signal. */
  send(options: SendOptions): Promise<ReceivedResponse>;
}

function retryAfterOf({ headers }: ReceivedResponse): number | undefined {
  const text = headers['retry-after'] ?? '';
  const milliseconds = /^\d+(\.\d+)?$/.test(text)
    ? Number(text) * 1000
    : Date.parse(text) - Date.now();
  return milliseconds > 0 ? Math.min(milliseconds, 86_400_000) : undefined;
}

function statusError(host: string, response: ReceivedResponse): HttpRequestError {
  const { status, headers, body } = response;
  const start = valueAsText(body).slice(0, QUOTED_BODY_CHARACTERS).toWellFormed();
  const detail =
    status < 400 && headers.location
      ? `. Its redirect to ${headers.location.slice(0, 200)} was not followed.`
      : start
        ? `: ${start}`
        : '.';
  return new HttpRequestError('http_error', `${host} answered ${status}${detail}`, {
    transient: status === 408 || status === 429 || status >= 500,
    retryAfterMs: retryAfterOf(response),
    isOutcomeUnknown: status >= 500,
  });
}

/** The cause's own message is left out, because it can quote the request. */
function networkError(host: string, cause: unknown, wasRedirected: boolean): HttpRequestError {
  const code = cause instanceof Error && 'code' in cause ? String(cause.code) : '';
  if (BAD_CERTIFICATE.test(code)) {
    const message = `No secure connection to ${host} could be made (${code}). Check its certificate.`;
    return new HttpRequestError('host_unreachable', message, { isOutcomeUnknown: wasRedirected });
  }
  const isUnsent = NOT_CONNECTED.test(code);
  const message = isUnsent
    ? `${host} cannot be reached (${code}).`
    : `The connection to ${host} broke before it had answered.`;
  return new HttpRequestError('host_unreachable', message, {
    transient: true,
    isOutcomeUnknown: wasRedirected || !isUnsent,
  });
}

function requireSecret(secrets: readonly WorkspaceSecret[], name: string): WorkspaceSecret {
  const secret = secrets.find((candidate) => candidate.name === name);
  if (secret) return secret;
  throw new HttpRequestError(
    'missing_secret',
    `The workspace has no secret ${name}. An admin can add it under Secrets.`,
  );
}

/** Sends the requests of `http` steps and HTTP tools. Secrets go in here, and never come back out. */
@Injectable()
export class HttpRequestSender {
  constructor(
    private readonly outbound: OutboundHttpClient,
    private readonly secrets: WorkspaceSecretsService,
  ) {}

  /** Does all that can fail before a byte is sent. Throws `HttpRequestError`. */
  async prepare<Placeholder extends object>(
    template: RequestTemplate<Placeholder>,
    values: PlaceholderValues<Placeholder>,
  ): Promise<PreparedRequest> {
    const all = await this.secrets.loadValues();
    const request = fillRequest(template, values, (name) => requireSecret(all, name).value);
    const problem = findUrlProblem(request.url);
    if (problem) throw new HttpRequestError('invalid_value', `The URL ${problem}.`);
    const url = new URL(request.url);
    const used = [...template.secrets.keys()].map((name) => requireSecret(all, name));
    const misplaced = used.find(({ allowed_hosts }) => !allowsHost(allowed_hosts, url));
    if (misplaced) {
      const message = `The secret ${misplaced.name} may go only to ${misplaced.allowed_hosts.join(', ')}, and not to ${url.host}.`;
      throw new HttpRequestError('secret_not_allowed', message);
    }
    return { send: (options) => this.send(request, options, all, used.length > 0) };
  }

  private async send(
    request: FilledRequest,
    options: SendOptions,
    secrets: readonly WorkspaceSecret[],
    holdsSecrets: boolean,
  ): Promise<ReceivedResponse> {
    const start = new URL(request.url);
    const visited = [start];
    // Any secret of a host may come back from it, since an earlier request may have stored it there.
    const createRedactor = (): Redactor =>
      new Redactor(
        secrets.filter(({ allowed_hosts }) =>
          visited.some((url) => allowsHost(allowed_hosts, url)),
        ),
      );
    let received: ReceivedResponse;
    try {
      const response = await this.outbound.request(request.url, {
        ...toOutboundRequest(request, options),
        mayRedirectTo: (target) =>
          (!holdsSecrets || target.origin === start.origin) && visited.push(target) > 0,
      });
      received = await readResponse(response);
    } catch (error) {
      options.signal.throwIfAborted();
      if (error instanceof HttpRequestError) throw error;
      if (!(error instanceof OutboundRefusedError))
        throw networkError(start.host, error, visited.length > 1);
      throw new HttpRequestError('address_refused', createRedactor().redactText(error.message), {
        isOutcomeUnknown: visited.length > 1,
      });
    }
    const redactor = createRedactor();
    const response = {
      ...received,
      headers: redactor.redactJson(received.headers) as ReceivedResponse['headers'],
      body: redactor.redactJson(received.body),
    };
    const { status } = response;
    if ((status >= 200 && status < 300) || options.acceptStatus?.includes(status)) return response;
    throw statusError(start.host, response);
  }
}

function toOutboundRequest(
  { method, headers, body }: FilledRequest,
  { signal, idempotencyKey }: SendOptions,
): OutboundRequest {
  const encoded = body === undefined ? undefined : encodeBody(body, headers['content-type']);
  // Node writes a header as Latin-1, so this sends its UTF-8 bytes.
  const own = Object.entries(headers).map(
    ([name, text]) => [name, Buffer.from(text).toString('latin1')] as const,
  );
  return {
    method,
    signal,
    body: encoded?.bytes,
    headers: {
      accept: 'application/json, */*;q=0.8',
      'accept-encoding': 'gzip, deflate, br',
      'user-agent': `Galley/${VERSION}`,
      ...(idempotencyKey && { 'idempotency-key': idempotencyKey }),
      ...Object.fromEntries(own),
      ...(encoded && { 'content-type': encoded.contentType }),
    },
  };
}
