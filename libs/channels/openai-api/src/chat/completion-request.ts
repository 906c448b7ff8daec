import { ApiSchema } from '@nestjs/swagger';
import { type JsonObject, REASONING_EFFORTS } from '#ai/models';
import { Field, invalidRequest, validateKnownFields } from '#platform/http';
import { isRecord } from '#platform/json';
import { checkedMetadata, type Metadata, without } from '../wire/fields.js';

const ROLES = ['system', 'developer', 'user', 'assistant', 'tool', 'function'];
const MAX_TOKENS = { min: 1, max: 100_000_000, optional: true };

/** The fields that chat completions and responses share. */
export class SamplingOptionsDto {
  @Field.text({
    min: 1,
    max: 220,
    optional: true,
    description: 'A model, or `agent:<id or name>`. An endpoint has its own.',
  })
  model?: string;

  @Field.number({ min: 0, max: 2, optional: true }) temperature?: number;
  @Field.number({ min: 0, max: 1, optional: true }) top_p?: number;
  @Field.boolean({ optional: true }) stream = false;
  @Field.boolean({ optional: true }) store?: boolean;
  @Field.record({ optional: true }) metadata?: JsonObject;
  @Field.record({ optional: true, list: { max: 128 } }) tools?: JsonObject[];
}

/** The fields that Galley checks. Any other goes to the provider as it is. */
@ApiSchema({ name: 'ChatFields' })
export class ChatCompletionRequestDto extends SamplingOptionsDto {
  @Field.json() messages: unknown;
  @Field.integer(MAX_TOKENS) max_tokens?: number;
  @Field.integer(MAX_TOKENS) max_completion_tokens?: number;
  @Field.integer({ min: 1, max: 128, optional: true }) n?: number;
  @Field.boolean({ optional: true }) logprobs?: boolean;
  @Field.integer({ min: 0, max: 20, optional: true }) top_logprobs?: number;
  @Field.oneOf(REASONING_EFFORTS, { optional: true }) reasoning_effort?: string;
  @Field.record({ optional: true }) stream_options?: JsonObject;
}

export interface CompletionCall {
  readonly model?: string;
  /** For the provider. */
  readonly body: JsonObject & { readonly messages: readonly JsonObject[] };
}

export interface CompletionRequest extends CompletionCall {
  readonly stream: boolean;
  readonly wantsUsage: boolean;
  /** Set when the completion is to be stored. */
  readonly metadata?: Metadata;
}

function messagesIn(given: unknown): JsonObject[] {
  if (!Array.isArray(given) || given.length === 0)
    throw invalidRequest('messages', 'must be a list of at least one message');
  return given.map((message: unknown, index) => {
    if (isRecord(message) && ROLES.includes(message.role as string)) return message;
    throw invalidRequest(`messages[${index}].role`, `must be one of: ${ROLES.join(', ')}`);
  });
}

export function parseCompletionRequest(given: JsonObject): CompletionRequest {
  const fields = validateKnownFields(ChatCompletionRequestDto, given);
  if (fields.top_logprobs !== undefined && !fields.logprobs)
    throw invalidRequest('top_logprobs', 'needs logprobs to be true');
  const metadata = checkedMetadata(fields.metadata);
  // These fields are for Galley alone. A provider that saw `store` would keep its own copy.
  const body = without(
    given,
    'model',
    'store',
    'metadata',
    'service_tier',
    'stream',
    ...(fields.stream ? [] : ['stream_options']),
  );
  return {
    model: fields.model,
    body: { ...body, messages: messagesIn(fields.messages) },
    stream: fields.stream,
    wantsUsage: fields.stream_options?.include_usage === true,
    metadata: fields.store ? metadata : undefined,
  };
}
