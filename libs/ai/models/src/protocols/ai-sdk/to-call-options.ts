import type { LanguageModelV3CallOptions, LanguageModelV3FunctionTool } from '@ai-sdk/provider';
import { isRecord, textAt, valueAt, withPlainNumbers } from '#platform/json';
import { type JsonObject, toRecords } from '../../completions/chunks.js';
import { withoutFields } from '../../completions/provider-data.js';
import type { RequestBody } from '../../completions/request-body.js';
import { toPrompt, unsupported } from './to-prompt.js';

const REFUSED = ['logprobs', 'audio', 'logit_bias', 'functions'];
const TRANSLATED = [
  ...['model', 'messages', 'stream', 'stream_options', 'n', 'max_tokens', 'max_completion_tokens'],
  ...['temperature', 'top_p', 'stop', 'seed', 'presence_penalty', 'frequency_penalty'],
  ...['tools', 'tool_choice', 'parallel_tool_calls', 'response_format', 'reasoning_effort'],
  ...['verbosity', 'prompt_cache_key', 'safety_identifier', 'user'],
];

/** The fields that have no translation. They are added to the provider's own request. */
export function nativeFieldsOf(request: RequestBody): JsonObject {
  return withoutFields(request, [...TRANSLATED, ...REFUSED]);
}

function toTool({ function: definition }: JsonObject): LanguageModelV3FunctionTool {
  if (!isRecord(definition)) throw unsupported('a tool that is not a function');
  const { parameters, strict } = definition;
  return {
    type: 'function',
    name: textAt(definition, 'name'),
    description: textAt(definition, 'description') || undefined,
    inputSchema: isRecord(parameters) ? parameters : { type: 'object', properties: {} },
    strict: strict === true || undefined,
  };
}

function toToolChoice(choice: unknown): LanguageModelV3CallOptions['toolChoice'] {
  if (choice === undefined || choice === null) return undefined;
  if (choice === 'auto' || choice === 'none' || choice === 'required') return { type: choice };
  const toolName = textAt(choice, 'function', 'name');
  if (!toolName) throw unsupported('this tool_choice');
  return { type: 'tool', toolName };
}

function toResponseFormat(format: unknown): LanguageModelV3CallOptions['responseFormat'] {
  if (!textAt(format, 'type').startsWith('json')) return undefined;
  const schema = valueAt(format, ['json_schema', 'schema']);
  const name = textAt(format, 'json_schema', 'name') || undefined;
  return { type: 'json', name, schema: isRecord(schema) ? schema : undefined };
}

export function toCallOptions(given: RequestBody): LanguageModelV3CallOptions {
  const request = withPlainNumbers(given) as RequestBody;
  const refused = Number(request.n ?? 1) > 1 ? 'n' : REFUSED.find((name) => request[name]);
  if (refused) throw unsupported(refused);
  const numberAt = (name: string): number | undefined =>
    typeof request[name] === 'number' ? request[name] : undefined;
  const tools = toRecords(request.tools).map(toTool);
  const stops = [request.stop].flat().filter((stop) => typeof stop === 'string');
  return {
    prompt: toPrompt(toRecords(request.messages)),
    maxOutputTokens: numberAt('max_completion_tokens') ?? numberAt('max_tokens'),
    temperature: numberAt('temperature'),
    topP: numberAt('top_p'),
    seed: numberAt('seed'),
    presencePenalty: numberAt('presence_penalty') || undefined,
    frequencyPenalty: numberAt('frequency_penalty') || undefined,
    stopSequences: stops.length > 0 ? stops : undefined,
    responseFormat: toResponseFormat(request.response_format),
    ...(tools.length > 0 && { tools, toolChoice: toToolChoice(request.tool_choice) }),
  };
}
