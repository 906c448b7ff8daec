import { stringifyJson } from '#platform/json';
import {
  type JsonTemplate,
  type PlaceholderValues,
  solePlaceholderOf,
  type Template,
  TemplateFiller,
} from '#platform/templates';
import { encodeForm, escapeXml, percentEncode } from './escaping.js';
import { HttpRequestError } from './http-request-error.js';
import { HttpRequestDto } from './http-request.dto.js';
import { type RequestPart, RequestTemplate, SecretPlaceholder } from './request-template.js';

const MAX_URL_CHARACTERS = 16_000;
const MAX_HEADER_BYTES = 16_000;
// eslint-disable-next-line no-control-regex -- these cannot travel in a header
const CONTROL_CHARACTER = /[\0-\x08\n-\x1f\x7f]/;

/** A request with its placeholders filled in, as a person would read it. */
export interface FilledRequest {
  readonly method: HttpRequestDto['method'];
  readonly url: string;
  /** By their names in lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly body?: unknown;
}

function unusableValue(message: string): HttpRequestError {
  return new HttpRequestError('invalid_value', message);
}

/** Refuses a path that a server would read as another one, such as `/orders/..`. */
function requireSamePath(url: string, valueStarts: readonly number[]): void {
  const [path = ''] = url.split(/[?#]/, 1);
  for (const start of valueStarts.filter((at) => at <= path.length)) {
    const [segment = ''] = path.slice(path.lastIndexOf('/', start - 1) + 1).split('/', 1);
    if (!['', '.', '..'].includes(segment)) continue;
    throw unusableValue(
      `A value makes a part of the URL's path "${segment}", which would name another resource.`,
    );
  }
}

function isInsideJsonString(text: string, wasInside: boolean): boolean {
  const quotes = text.replace(/\\./gs, '').split('"').length - 1;
  return wasInside !== (quotes % 2 === 1);
}

/** Fills one request in, so that no value can break out of the place where it was put. */
class RequestFiller<Placeholder extends object> {
  private readonly filler: TemplateFiller<Placeholder>;

  constructor(private readonly values: PlaceholderValues<Placeholder>) {
    this.filler = new TemplateFiller(values);
  }

  fillUrl(template: Template<Placeholder>, query?: JsonTemplate<Placeholder>): string {
    const [url = ''] = this.fillAddress(template).split('#', 1);
    const added = query ? encodeForm(this.filler.fillJson(query)) : '';
    const whole = added ? `${url}${url.includes('?') ? '&' : '?'}${added}` : url;
    if (whole.length <= MAX_URL_CHARACTERS) return whole;
    throw unusableValue(
      `The URL is over ${MAX_URL_CHARACTERS} characters. Send long values in the body.`,
    );
  }

  /** A header whose only placeholder has no value is left out. */
  fillHeaders(
    headers: readonly (readonly [string, Template<Placeholder>])[],
  ): Record<string, string> {
    const filled = headers.map(([name, template]) => {
      const text = this.filler
        .fillText(template)
        .replace(/^[ \t\r\n]+/, '')
        .trimEnd();
      if (CONTROL_CHARACTER.test(text)) {
        throw unusableValue(
          `A value for the header ${name} holds a line break or a control character, which a header cannot carry.`,
        );
      }
      if (Buffer.byteLength(text) > MAX_HEADER_BYTES) {
        throw unusableValue(`The header ${name} is over ${MAX_HEADER_BYTES} bytes.`);
      }
      return [name, text] as const;
    });
    return Object.fromEntries(filled.filter(([, text]) => text !== ''));
  }

  /** In a body that is written as text, values are escaped as its content type needs. */
  fillBody(body: JsonTemplate<Placeholder>, contentType: string): unknown {
    if (!('text' in body) || solePlaceholderOf(body.text)) return this.filler.fillJson(body);
    if (/json/i.test(contentType)) return this.fillJsonText(body.text);
    if (/urlencoded/i.test(contentType)) return this.filler.fillText(body.text, percentEncode);
    return this.filler.fillText(body.text, /xml|html/i.test(contentType) ? escapeXml : undefined);
  }

  private fillAddress(template: Template<Placeholder>): string {
    if (solePlaceholderOf(template)) return this.filler.fillText(template).trim();
    const valueStarts: number[] = [];
    const url = this.filler.fillText(template, (text, before) => {
      valueStarts.push(before.length);
      return percentEncode(text);
    });
    requireSamePath(url, valueStarts);
    return url;
  }

  private fillJsonText(template: Template<Placeholder>): string {
    const literals = template.filter((part) => typeof part === 'string');
    let isInside = false;
    return this.filler.fillText(template, (text, _before, placeholder) => {
      isInside = isInsideJsonString(literals.shift() ?? '', isInside);
      return isInside
        ? JSON.stringify(text).slice(1, -1)
        : stringifyJson(this.values.valueOf(placeholder));
    });
  }
}

/** `secretOf` gives a secret's text. Throws `HttpRequestError`, or whatever `values` throws. */
export function fillRequest<Placeholder extends object>(
  template: RequestTemplate<Placeholder>,
  values: PlaceholderValues<Placeholder>,
  secretOf: (name: string) => string,
): FilledRequest {
  const filler = new RequestFiller<RequestPart<Placeholder>>({
    valueOf: (part) =>
      part instanceof SecretPlaceholder ? secretOf(part.name) : values.valueOf(part),
    textOf: (part) =>
      part instanceof SecretPlaceholder ? secretOf(part.name) : values.textOf(part),
  });
  const headers = filler.fillHeaders(template.headers);
  return {
    method: template.method,
    url: filler.fillUrl(template.url, template.query),
    headers,
    body: template.body && filler.fillBody(template.body, headers['content-type'] ?? ''),
  };
}

/** The request with placeholders where its secrets go, for storing and showing. */
export function previewRequest<Placeholder extends object>(
  template: RequestTemplate<Placeholder>,
  values: PlaceholderValues<Placeholder>,
): FilledRequest {
  const request = fillRequest(template, values, (name) => `{secrets.${name}}`);
  let { url } = request;
  for (const name of template.secrets.keys())
    url = url.replaceAll(`%7Bsecrets.${name}%7D`, `{secrets.${name}}`);
  return { ...request, url };
}
