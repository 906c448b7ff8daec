import { HttpRequestError, RequestTemplate } from '#integrations/http-requests';
import { invalidRequest, SaveWarning } from '#platform/http';
import { InvalidSchemaError, isRecord, JsonSchema, valueAt } from '#platform/json';
import {
  parseLiteral,
  parsePath,
  type PlaceholderValues,
  splitFallback,
  valueAsText,
} from '#platform/templates';
import { closestWord } from '#platform/text';
import { HttpToolDto } from './http-tool.dto.js';

/** `{args.x}`, or `{end_user.id}`. */
interface ToolPlaceholder {
  readonly expression: string;
  readonly path: readonly string[];
  readonly fallback?: unknown;
}

const LOOKS_LIKE_A_NAME = /^\s*[A-Za-z_][\w.-]*\s*$/;

/** An HTTP tool, parsed and ready to call. The constructor validates it, and names a bad field. */
export class CompiledHttpTool {
  readonly template: RequestTemplate<ToolPlaceholder>;
  /** Placeholders that are probably mistakes. */
  readonly warnings: SaveWarning[] = [];
  private schema?: JsonSchema;

  /** `prefix` comes before the names of its fields, in errors. */
  constructor(
    readonly definition: HttpToolDto,
    private readonly prefix = '',
  ) {
    if (definition.input_schema.type !== 'object')
      throw invalidRequest(`${prefix}input_schema.type`, 'must be "object"');
    this.template = new RequestTemplate(
      definition.request,
      `${prefix}request`,
      (expression, param) => this.parse(expression, param),
    );
    if (!this.template.origin) {
      throw invalidRequest(
        `${prefix}request.url`,
        'must spell out its host, so that no model can choose it',
      );
    }
  }

  /** It is slow, so it is done on first use. Throws a 400 for a schema that cannot be used. */
  compileSchema(): JsonSchema {
    try {
      return (this.schema ??= new JsonSchema(this.definition.input_schema));
    } catch (error) {
      if (!(error instanceof InvalidSchemaError)) throw error;
      throw invalidRequest(
        `${this.prefix}input_schema`,
        `is not a usable JSON Schema: ${error.message}`,
      );
    }
  }

  /** Throws a 400 for arguments that miss the schema. An argument that is not given is left out of the request. */
  valuesFor(args: unknown): PlaceholderValues<ToolPlaceholder> {
    const violation = this.compileSchema().findViolation(args);
    if (violation)
      throw invalidRequest(
        ['arguments', violation.path].filter(Boolean).join('.'),
        violation.problem,
      );
    const valueOf = ({ expression, path, fallback }: ToolPlaceholder): unknown => {
      const given = valueAt({ args }, path);
      const value = given === undefined ? fallback : given;
      if (value !== undefined || path[0] === 'args') return value;
      throw new HttpRequestError(
        'missing_value',
        `The request needs {${expression}}, and no end user is asking.`,
      );
    };
    return { valueOf, textOf: (placeholder) => valueAsText(valueOf(placeholder)) };
  }

  private parse(expression: string, param: string): ToolPlaceholder | undefined {
    const [subject, rest] = splitFallback(expression);
    const path = parsePath(subject) ?? [];
    const { properties } = this.definition.input_schema;
    const known = isRecord(properties) ? Object.keys(properties) : [];
    if (path[0] !== 'args' && subject !== 'end_user.id') {
      const name = subject.trim().split('.').at(-1) ?? '';
      const message = `{${expression}} is no placeholder, and is sent as it is. Write {args.${closestWord(name, known) ?? name}}.`;
      if (LOOKS_LIKE_A_NAME.test(subject))
        this.warnings.push({ code: 'unknown_placeholder', param, message });
      return undefined;
    }
    const [root, name] = path;
    if (root === 'args' && name !== undefined && !known.includes(name)) {
      const message = `input_schema lacks "${name}", so a model will not know to give it. It has: ${known.slice(0, 10).join(', ') || 'nothing'}.`;
      this.warnings.push({ code: 'unknown_field', param, message });
    }
    const fallback = rest === undefined ? undefined : parseLiteral(rest);
    if (rest !== undefined && fallback === undefined) {
      throw invalidRequest(
        param,
        `has ${rest} after "??". Put a text in quotes, as in ?? "${rest}"`,
      );
    }
    return { expression, path, fallback };
  }
}
