import { HTTP_METHODS } from '#integrations/http-requests';
import { ApiError, invalidRequest, SaveWarning, validateDto } from '#platform/http';
import { isRecord, textAt, valueAt } from '#platform/json';
import { closestWord } from '#platform/text';
import { CompiledHttpTool } from '../compiled-http-tool.js';
import {
  HttpToolDto,
  ImportedHttpToolsView,
  ImportHttpToolsDto,
  MAX_HTTP_TOOLS,
} from '../http-tool.dto.js';
import { definitionOfHttpTool } from '../http-tool.repository.js';
import { DescriptionError, OpenApiDescription } from './description.js';
import { type ApiOperation, operationToTool } from './operation-to-tool.js';
import { clip } from './schema-inliner.js';

const MAX_NAME_CHARACTERS = 64;
const NAMED_IN_A_WARNING = 5;

/** What the import's thread is given. */
export interface ConversionRequest extends Omit<ImportHttpToolsDto, 'openapi' | 'dry_run'> {
  readonly text: string;
}

function listOperations(description: OpenApiDescription): ApiOperation[] {
  const { paths } = description.root;
  return Object.entries(isRecord(paths) ? paths : {}).flatMap(([path, given]) => {
    const item = path.startsWith('/') ? description.resolve(given) : {};
    return HTTP_METHODS.flatMap((method) => {
      const fields = item[method.toLowerCase()];
      if (!isRecord(fields)) return [];
      const parameters = [item.parameters ?? [], fields.parameters ?? []].flat();
      return {
        label: `${method} ${path}`,
        method,
        path,
        fields: { servers: item.servers, ...fields },
        parameters,
      };
    });
  });
}

function selectOperations(
  all: readonly ApiOperation[],
  wanted: readonly string[] | undefined,
): readonly ApiOperation[] {
  if (all.length === 0) throw invalidRequest('openapi', 'has no operations under "paths"');
  if (!wanted) {
    if (all.length <= MAX_HTTP_TOOLS) return all;
    throw invalidRequest(
      'operations',
      `is required: the description has ${all.length}, and a workspace has up to ${MAX_HTTP_TOOLS} tools`,
    );
  }
  const byName = new Map(
    all.flatMap((operation) =>
      [operation.label, textAt(operation.fields, 'operationId')].map((name) => [name, operation]),
    ),
  );
  const selected = wanted.map((name, index) => {
    const operation = byName.get(name);
    if (operation) return operation;
    const likely = closestWord(name, byName.keys());
    throw invalidRequest(
      `operations[${index}]`,
      `is not in the description${likely ? `. Write "${likely}"` : ''}`,
    );
  });
  return [...new Set(selected)];
}

function baseUrlOf(
  { root }: OpenApiDescription,
  { fields }: ApiOperation,
  given: string | undefined,
): string {
  const server = valueAt(fields, ['servers', '0']) ?? valueAt(root, ['servers', '0']);
  const url =
    given ??
    textAt(server, 'url').replace(
      /\{([^{}]+)\}/g,
      (whole, name: string) => textAt(server, 'variables', name, 'default') || whole,
    );
  if (/^https?:\/\/[^{}?#]+$/i.test(url)) return url.replace(/\/+$/, '');
  throw invalidRequest(
    'base_url',
    given
      ? 'must start with http:// or https://, and have no query'
      : 'is required, since the description names no full address of a server',
  );
}

function nameOf({ fields, label }: ApiOperation, prefix: string, taken: Set<string>): string {
  const words = (textAt(fields, 'operationId') || label.toLowerCase())
    .replace(/[^\w-]+/g, '_')
    .replace(/^_+|_+$/g, '');
  const plain = prefix + (/^(\d*|import)$/.test(words) ? `operation_${words}` : words);
  let name = plain.slice(0, MAX_NAME_CHARACTERS);
  for (let copy = 2; taken.has(name); copy++)
    name = `${plain.slice(0, MAX_NAME_CHARACTERS - 5)}_${copy}`;
  taken.add(name);
  return name;
}

function warningAbout(names: readonly string[], code: string, problem: string): SaveWarning[] {
  if (names.length === 0) return [];
  const more =
    names.length > NAMED_IN_A_WARNING ? ` and ${names.length - NAMED_IN_A_WARNING} more` : '';
  return [
    {
      code,
      param: 'openapi',
      message: `${names.slice(0, NAMED_IN_A_WARNING).join(', ')}${more}: ${problem}`,
    },
  ];
}

/** One tool for each operation. Throws a 400, or `DescriptionError`. */
export function convertDescription({
  text,
  base_url,
  headers = {},
  operations,
  prefix = '',
}: ConversionRequest): ImportedHttpToolsView {
  const description = new OpenApiDescription(text);
  const view: ImportedHttpToolsView = { items: [], skipped: [], warnings: [] };
  const taken = new Set<string>();
  const circular: string[] = [];
  const shortened: string[] = [];
  for (const operation of selectOperations(listOperations(description), operations)) {
    const baseUrl = baseUrlOf(description, operation, base_url);
    try {
      const { isCircular, isShortened, ...tool } = operationToTool(description, operation, {
        baseUrl,
        headers,
      });
      const definition = validateDto(HttpToolDto, {
        name: nameOf(operation, prefix, taken),
        ...tool,
      });
      new CompiledHttpTool(definition).compileSchema();
      view.items.push({ ...definitionOfHttpTool(definition), operation: operation.label });
      if (isCircular) circular.push(definition.name);
      if (isShortened) shortened.push(definition.name);
    } catch (error) {
      if (!(error instanceof DescriptionError || error instanceof ApiError)) throw error;
      const reason = error instanceof ApiError ? `Its ${error.message}` : `It ${error.message}.`;
      view.skipped.push({ operation: clip(operation.label, 500), reason });
    }
  }
  view.warnings.push(
    ...warningAbout(
      circular,
      'circular_schema',
      'a schema holds itself. It is written out once, and takes any value where it recurs.',
    ),
    ...warningAbout(
      shortened,
      'shortened_schema',
      'the schema is too large for a model, so its deepest levels take any value.',
    ),
  );
  if (
    Object.keys(headers).length === 0 &&
    isRecord(valueAt(description.root, ['components', 'securitySchemes']))
  ) {
    const message =
      'The API asks for credentials. Store them as a secret, and give headers such as {"Authorization": "Bearer {secrets.NAME}"}.';
    view.warnings.push({ code: 'no_credentials', param: 'headers', message });
  }
  return view;
}
