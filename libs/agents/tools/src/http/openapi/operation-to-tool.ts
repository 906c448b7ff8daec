import { HttpRequestDto } from '#integrations/http-requests';
import { isRecord, textAt, valueAt } from '#platform/json';
import { HttpToolDto } from '../http-tool.dto.js';
import { DescriptionError, OpenApiDescription } from './description.js';
import { clip, inlineSchema } from './schema-inliner.js';

/** The first of these that an operation takes is the one that its tool sends. */
const BODY_TYPES = [
  /^application\/([\w.-]+\+)?json/i,
  /urlencoded/i,
  /^multipart\/form-data/i,
  /^text\/|xml/i,
  /^\*\/\*/,
];
/** OpenAPI says to ignore the first three as parameters. Galley sets the others. */
const NOT_FOR_A_MODEL =
  /^(accept|content-type|authorization|idempotency-key|host|content-length|user-agent)$/i;

export interface ApiOperation {
  /** Such as `GET /orders/{id}`. */
  readonly label: string;
  readonly method: HttpRequestDto['method'];
  readonly path: string;
  readonly fields: Record<string, unknown>;
  /** Those of its path, and then its own. */
  readonly parameters: readonly unknown[];
}

/** Collects an operation's inputs, as the properties of one object. */
class ToolArguments {
  readonly properties: Record<string, unknown> = {};
  readonly required: string[] = [];

  /** Returns the placeholder for it. Providers take only plain names. */
  add(wanted: string, schema: Record<string, unknown>, isRequired: boolean): string {
    const plain =
      wanted
        .replace(/[^\w-]+/g, '_')
        .replace(/^_+|_+$/g, '')
        .slice(0, 60) || 'value';
    let name = plain;
    for (let copy = 2; name in this.properties; copy++) name = `${plain}_${copy}`;
    this.properties[name] = schema;
    if (isRequired) this.required.push(name);
    return `{args.${name}}`;
  }
}

function schemaOfParameter(
  description: OpenApiDescription,
  parameter: Record<string, unknown>,
): Record<string, unknown> {
  const schema = isRecord(parameter.schema) ? parameter.schema : { type: 'string' };
  const text = clip(parameter.description, 1000);
  const { style = 'form', explode = style === 'form' } = parameter;
  const isJoined =
    description.resolve(schema).type === 'array' && (parameter.in !== 'query' || explode === false);
  if (!isJoined) return text ? { ...schema, description: text } : schema;
  const separator =
    style === 'pipeDelimited' ? '|' : style === 'spaceDelimited' ? 'spaces' : 'commas';
  return { type: 'string', description: `Values separated by ${separator}. ${text}` };
}

function addBody(
  description: OpenApiDescription,
  requestBody: unknown,
  args: ToolArguments,
): { body?: string; contentType?: string } {
  const { content, required } = description.resolve(requestBody);
  const types = isRecord(content) ? Object.keys(content) : [];
  if (types.length === 0) return {};
  const type = BODY_TYPES.map((pattern) => types.find((candidate) => pattern.test(candidate))).find(
    Boolean,
  );
  const schema = valueAt(content, [type ?? '', 'schema']);
  const { properties = {}, required: needed } = description.resolve(schema);
  const isFile = (name: unknown): boolean =>
    description.resolve(valueAt(properties, [String(name)])).format === 'binary';
  if (type === undefined || (Array.isArray(needed) && needed.some(isFile)))
    throw new DescriptionError('takes a file, which a tool cannot send');
  return {
    body: args.add('body', isRecord(schema) ? schema : {}, required === true),
    contentType: type.includes('*') ? undefined : type,
  };
}

/** Throws `DescriptionError` for an operation that cannot be a tool. `headers` go with every request. */
export function operationToTool(
  description: OpenApiDescription,
  { method, path, fields, parameters }: ApiOperation,
  { baseUrl, headers: given }: { baseUrl: string; headers: Record<string, unknown> },
): Omit<HttpToolDto, 'name'> & { isCircular: boolean; isShortened: boolean } {
  const args = new ToolArguments();
  const headers = { ...given };
  const query: Record<string, string> = {};
  const inPath = new Map<string, string>();
  const { body, contentType } =
    method === 'GET' || method === 'HEAD' ? {} : addBody(description, fields.requestBody, args);
  const isGiven = (name: string): boolean =>
    Object.keys(given).some((other) => other.toLowerCase() === name.toLowerCase());
  if (contentType && !isGiven('content-type')) headers['Content-Type'] = contentType;

  const resolved = parameters.map((parameter) => description.resolve(parameter));
  for (const parameter of new Map(
    resolved.map((each) => [`${textAt(each, 'in')} ${textAt(each, 'name')}`, each]),
  ).values()) {
    const name = textAt(parameter, 'name');
    const add = (): string =>
      args.add(
        name,
        schemaOfParameter(description, parameter),
        parameter.required === true || parameter.in === 'path',
      );
    if (parameter.in === 'path') inPath.set(name, add());
    else if (parameter.in === 'query') query[name] = add();
    else if (parameter.in === 'header' && !isGiven(name) && !NOT_FOR_A_MODEL.test(name))
      headers[name] = add();
    else if (parameter.in === 'cookie' && parameter.required && !isGiven('cookie'))
      throw new DescriptionError(`needs the cookie ${name}. Give it in headers`);
  }
  const url =
    baseUrl +
    path.replace(
      /\{([^{}]+)\}/g,
      (_whole, name: string) => inPath.get(name) ?? args.add(name, { type: 'string' }, true),
    );
  const { schema, ...notes } = inlineSchema(description, {
    type: 'object',
    properties: args.properties,
    required: args.required,
  });
  const summaries = new Set(
    [clip(fields.summary, 300), clip(fields.description, 700)].filter(Boolean),
  );
  return {
    description: [...summaries].join('\n\n') || `${method} ${clip(path, 500)}`,
    input_schema: schema,
    request: {
      method,
      url,
      ...(Object.keys(headers).length > 0 && { headers }),
      ...(Object.keys(query).length > 0 && { query }),
      ...(body && { body }),
    },
    ...notes,
  };
}
