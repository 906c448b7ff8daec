import { invalidRequest } from '#platform/http';
import { findUrlProblem } from '#platform/outbound';
import {
  type JsonTemplate,
  parseJsonTemplate,
  parseTemplate,
  type PlaceholderParser,
  solePlaceholderOf,
  type Template,
  valueAsText,
} from '#platform/templates';
import { HttpRequestDto } from './http-request.dto.js';
import { SECRET_NAME } from './secrets/secret.dto.js';

const MAX_HEADERS = 50;
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]{1,100}$/;
/** `Host` could take a secret to another site on the same server. The client sets the others. */
const RESERVED_HEADER =
  /^(host|content-length|transfer-encoding|connection|keep-alive|upgrade|expect)$/i;
const ORIGIN_AND_MORE = /^https?:\/\/[^/?#\\\s]+[/?#]/i;

/** `{secrets.NAME}`. */
export class SecretPlaceholder {
  constructor(readonly name: string) {}
}

export type RequestPart<Placeholder> = Placeholder | SecretPlaceholder;

/** The name in `secrets.NAME`, or undefined for any other expression. */
export function secretNameIn(expression: string): string | undefined {
  const [, name = ''] = /^secrets\.(.+)$/.exec(expression) ?? [];
  return SECRET_NAME.test(name) ? name : undefined;
}

/** A request, parsed once on save. The constructor validates it, and names a bad field. */
export class RequestTemplate<Placeholder extends object> {
  readonly method: HttpRequestDto['method'];
  readonly url: Template<RequestPart<Placeholder>>;
  /** Unset if a placeholder gives the whole URL. */
  readonly origin?: URL;
  readonly headers: readonly (readonly [string, Template<RequestPart<Placeholder>>])[];
  readonly query?: JsonTemplate<RequestPart<Placeholder>>;
  readonly body?: JsonTemplate<RequestPart<Placeholder>>;
  /** The secrets that it uses, each with a field that names it. */
  readonly secrets = new Map<string, string>();

  constructor(request: HttpRequestDto, param: string, parseOther: PlaceholderParser<Placeholder>) {
    const parse: PlaceholderParser<RequestPart<Placeholder>> = (expression, field) => {
      const name = secretNameIn(expression);
      if (name === undefined) return parseOther(expression, field);
      this.secrets.set(name, field);
      return new SecretPlaceholder(name);
    };
    const { method, url, headers = {}, query, body } = request;
    this.method = method;
    this.url = parseTemplate(url.trim(), `${param}.url`, parse);
    if (!solePlaceholderOf(this.url)) this.origin = fixedOriginOf(this.url, `${param}.url`);
    if (Object.keys(headers).length > MAX_HEADERS) {
      throw invalidRequest(`${param}.headers`, `must have at most ${MAX_HEADERS} entries`);
    }
    this.headers = Object.entries(headers).map(([name, value]) => {
      const field = `${param}.headers.${name.slice(0, 100)}`;
      return [name.toLowerCase(), parseTemplate(headerTextOf(name, value, field), field, parse)];
    });
    if (query) this.query = parseJsonTemplate(query, `${param}.query`, parse);
    if (body === undefined || body === null) return;
    if (method === 'GET' || method === 'HEAD') {
      throw invalidRequest(
        `${param}.body`,
        `cannot go with ${method}. Use query, or another method`,
      );
    }
    this.body = parseJsonTemplate(body, `${param}.body`, parse);
  }
}

function fixedOriginOf(url: Template<object>, param: string): URL {
  const start = typeof url[0] === 'string' ? url[0] : '';
  if (url.length > 1 && /^https?:\/\/|^$/i.test(start) && !ORIGIN_AND_MORE.test(start)) {
    throw invalidRequest(
      param,
      'must spell out its host. Put placeholders after the first "/", or let one be the whole URL',
    );
  }
  const problem = findUrlProblem(start);
  if (problem) throw invalidRequest(param, problem);
  return new URL(new URL(start).origin);
}

function headerTextOf(name: string, value: unknown, param: string): string {
  if (!HEADER_NAME.test(name)) throw invalidRequest(param, "is not a header's name");
  if (RESERVED_HEADER.test(name)) throw invalidRequest(param, 'is set by Galley. Leave it out');
  if (typeof value === 'object') throw invalidRequest(param, 'must be a text');
  const text = valueAsText(value);
  if (/[\0\r\n]/.test(text)) throw invalidRequest(param, 'must be one line');
  return text;
}
