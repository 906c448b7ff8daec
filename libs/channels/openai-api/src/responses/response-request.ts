import { ApiSchema } from '@nestjs/swagger';
import { type JsonObject, REASONING_EFFORTS } from '#ai/models';
import { Field, invalidRequest, validateKnownFields } from '#platform/http';
import { isRecord, textAt } from '#platform/json';
import { resolveModel } from '../chat/completion-dispatcher.service.js';
import { SamplingOptionsDto } from '../chat/completion-request.js';
import type { GatewayContext } from '../gateway-context.js';
import { checkedMetadata, newId, toUnixSeconds, without } from '../wire/fields.js';
import { type SearchTool, searchToolOf } from './file-search-tool-factory.service.js';
import { parseInputItems } from './input-items.js';
import type { ResponseItem, ResponseObject } from './response.js';

export const SEARCH_RESULTS = 'file_search_call.results';

/** The last two are always included. */
const INCLUDES = [SEARCH_RESULTS, 'message.input_image.image_url', 'reasoning.encrypted_content'];
const UNSUPPORTED = [
  'conversation',
  'prompt',
  'max_tool_calls',
  'top_logprobs',
  'context_management',
];

/** The fields that Galley translates. Any other goes to the provider as it is. */
@ApiSchema({ name: 'ResponseFields' })
export class CreateResponseDto extends SamplingOptionsDto {
  @Field.json({ description: 'A text, or a list of items.' }) input: unknown;
  @Field.text({ min: 0, max: 1_000_000, optional: true }) instructions?: string;
  @Field.text({ min: 1, max: 100, optional: true }) previous_response_id?: string;
  @Field.boolean({ optional: true }) background = false;
  @Field.integer({ min: 1, max: 100_000_000, optional: true }) max_output_tokens?: number;
  @Field.json({ optional: true }) tool_choice: unknown;
  @Field.boolean({ optional: true }) parallel_tool_calls?: boolean;
  @Field.record({ optional: true }) text?: JsonObject;
  @Field.record({ optional: true }) reasoning?: JsonObject;
  @Field.oneOf(['auto', 'disabled'], { optional: true }) truncation = 'disabled';
  @Field.oneOf(INCLUDES, { optional: true, list: { max: 10 } }) include: string[] = [];
}

const TRANSLATED = [
  'model',
  'input',
  'instructions',
  'previous_response_id',
  'max_output_tokens',
  'truncation',
  'tools',
  'tool_choice',
  'parallel_tool_calls',
  'text',
  'reasoning',
  'include',
  'stream',
  'stream_options',
  'store',
  'background',
  'metadata',
  'service_tier',
  ...UNSUPPORTED,
];

/** Stored as it is while a background response waits: add fields, rename none. */
export interface ResponseRequest {
  readonly model: string;
  readonly input: readonly ResponseItem[];
  readonly instructions?: string;
  readonly trims: boolean;
  /** Of the chat completion, all but its messages. */
  readonly settings: JsonObject;
  readonly search?: SearchTool;
}

/** Chat completions nest fields that the Responses API has flat. Both forms are accepted. */
function flat(given: JsonObject, nested: string): JsonObject {
  const inner = given[nested];
  return isRecord(inner) ? { type: given.type, ...inner } : given;
}

function chatToolOf(tool: JsonObject, index: number): JsonObject[] {
  if (tool.type === 'file_search') return [];
  if (tool.type !== 'function' || typeof tool.name !== 'string') {
    throw invalidRequest(`tools[${index}]`, 'must be a function with a name, or file_search');
  }
  const { name, description, parameters, strict } = tool;
  return [
    {
      type: 'function',
      function: {
        name,
        description: description ?? undefined,
        parameters: parameters ?? undefined,
        strict: strict ?? undefined,
      },
    },
  ];
}

function chatChoiceOf(choice: unknown): unknown {
  if (choice === undefined || ['auto', 'none', 'required'].includes(choice as string))
    return choice;
  const { type, name } = isRecord(choice)
    ? flat(choice, 'function')
    : { type: undefined, name: undefined };
  if (type === 'file_search') return { type: 'function', function: { name: type } };
  if (type === 'function' && typeof name === 'string') return { type, function: { name } };
  throw invalidRequest('tool_choice', 'must be auto, none, required, a function or file_search');
}

function chatFormatOf(format: JsonObject): JsonObject | undefined {
  const { type, ...json_schema } = format;
  if (type === 'text' || type === 'json_object') return type === 'text' ? undefined : { type };
  if (type === 'json_schema' && isRecord(json_schema.schema)) return { type, json_schema };
  throw invalidRequest('text.format', 'must be text, json_object, or json_schema with a schema');
}

/** Translates the request into a chat completion, and builds the initial response object. */
export function readRequest(
  gateway: GatewayContext,
  given: JsonObject,
  storesUnasked: boolean,
): { request: ResponseRequest; opening: ResponseObject; stream: boolean } {
  const fields = validateKnownFields(CreateResponseDto, given);
  const unsupported = UNSUPPORTED.find((name) => given[name]);
  if (unsupported) throw invalidRequest(unsupported, 'is not supported. Leave it out');
  const { instructions, background, store = storesUnasked, truncation, reasoning, text } = fields;
  if (background && !store) throw invalidRequest('store', 'must be true for a background response');
  const effort = textAt(reasoning, 'effort') || undefined;
  if (effort && !REASONING_EFFORTS.includes(effort))
    throw invalidRequest('reasoning.effort', `must be one of: ${REASONING_EFFORTS.join(', ')}`);
  const model = resolveModel(gateway, fields.model);
  const tools = (fields.tools ?? []).map((tool) => flat(tool, 'function'));
  const functions = tools.flatMap(chatToolOf);
  const format = isRecord(text?.format) ? flat(text.format, 'json_schema') : { type: 'text' };
  const settings = {
    ...without(given, ...TRANSLATED),
    max_tokens: fields.max_output_tokens,
    reasoning_effort: effort,
    verbosity: text?.verbosity,
    response_format: chatFormatOf(format),
    tools: functions.length > 0 ? functions : undefined,
    // Providers refuse these two where there are no tools.
    ...(tools.length > 0 && {
      tool_choice: chatChoiceOf(fields.tool_choice),
      parallel_tool_calls: fields.parallel_tool_calls,
    }),
  };
  const request = {
    model,
    instructions,
    input: parseInputItems(fields.input),
    trims: truncation === 'auto',
    settings: Object.fromEntries(
      Object.entries(settings).filter(([, value]) => (value ?? null) !== null),
    ),
    search: searchToolOf(gateway, tools, fields.include.includes(SEARCH_RESULTS)),
  };
  const opening: ResponseObject = {
    id: newId('resp_'),
    object: 'response',
    created_at: toUnixSeconds(new Date()),
    completed_at: null,
    status: background ? 'queued' : 'in_progress',
    model,
    output: [],
    usage: null,
    error: null,
    incomplete_details: null,
    background,
    store,
    truncation,
    tools,
    service_tier: gateway.tier.id,
    previous_response_id: fields.previous_response_id ?? null,
    instructions: instructions ?? null,
    max_output_tokens: fields.max_output_tokens ?? null,
    temperature: fields.temperature ?? null,
    top_p: fields.top_p ?? null,
    tool_choice: fields.tool_choice ?? 'auto',
    parallel_tool_calls: fields.parallel_tool_calls ?? true,
    text: { ...text, format },
    reasoning: reasoning ?? null,
    metadata: checkedMetadata(fields.metadata),
  };
  return { request, opening, stream: fields.stream };
}
