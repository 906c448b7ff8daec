import type {
  LanguageModelV3StreamPart,
  LanguageModelV3Usage,
  SharedV3ProviderMetadata,
} from '@ai-sdk/provider';
import { textAt } from '#platform/json';
import type { JsonObject } from '../../completions/chunks.js';
import { MAX_ANSWER_BYTES, tooLarge } from '../../completions/read-answer.js';
import { brokeOff } from '../provider-error.js';

const FINISH_REASONS = new Map([
  ['length', 'length'],
  ['content-filter', 'content_filter'],
]);

type Part<Type> = Extract<LanguageModelV3StreamPart, { type: Type }>;

function toUsage({ inputTokens, outputTokens }: LanguageModelV3Usage): JsonObject {
  const { total: prompt_tokens = 0, cacheRead = 0, cacheWrite = 0 } = inputTokens;
  const { total: completion_tokens = 0, reasoning = 0 } = outputTokens;
  return {
    prompt_tokens,
    completion_tokens,
    total_tokens: prompt_tokens + completion_tokens,
    prompt_tokens_details: { cached_tokens: cacheRead, cache_write_tokens: cacheWrite },
    completion_tokens_details: { reasoning_tokens: reasoning },
  };
}

function toChunk(delta: JsonObject, ending: JsonObject = { finish_reason: null }): JsonObject {
  return { choices: [{ index: 0, delta, ...ending }] };
}

/** Turns the parts of one AI SDK stream into chat completion chunks. */
export class StreamTranslator {
  isFinished = false;
  private calls = 0;
  private reasoningSize = 0;
  private readonly blocks = new Map<
    string,
    { text: string; metadata?: SharedV3ProviderMetadata }
  >();

  translate(part: LanguageModelV3StreamPart): JsonObject[] {
    switch (part.type) {
      case 'text-delta':
        return part.delta ? [toChunk({ content: part.delta })] : [];
      case 'reasoning-start':
      case 'reasoning-end':
        return this.addReasoning(part.id, '', part.providerMetadata);
      case 'reasoning-delta':
        return this.addReasoning(part.id, part.delta, part.providerMetadata);
      case 'tool-call':
        return [toChunk({ tool_calls: [this.toToolCall(part)] })];
      case 'finish':
        return this.finish(part);
      default:
        return [];
    }
  }

  private addReasoning(
    id: string,
    text: string,
    metadata?: SharedV3ProviderMetadata,
  ): JsonObject[] {
    if ((this.reasoningSize += text.length + 1) > MAX_ANSWER_BYTES) throw tooLarge();
    const block = this.blocks.get(id);
    this.blocks.set(id, {
      text: (block?.text ?? '') + text,
      metadata: metadata ?? block?.metadata,
    });
    return text ? [toChunk({ reasoning: text })] : [];
  }

  private toToolCall({ toolCallId, toolName, input, providerMetadata }: Part<'tool-call'>): object {
    // In the place where Gemini's own OpenAI-compatible route has it.
    const thought_signature = textAt(providerMetadata, 'google', 'thoughtSignature');
    return {
      index: this.calls++,
      id: toolCallId,
      type: 'function',
      function: { name: toolName, arguments: input || '{}' },
      ...(thought_signature && { extra_content: { google: { thought_signature } } }),
    };
  }

  private finish({ finishReason: { unified, raw }, usage }: Part<'finish'>): JsonObject[] {
    // The packages also send this part when a stream ends without the provider's own ending.
    if (unified === 'error' || unified === 'other') throw brokeOff(raw);
    this.isFinished = true;
    const reasoning_blocks = [...this.blocks.values()].filter(({ metadata }) => metadata);
    const finish_reason = FINISH_REASONS.get(unified) ?? (this.calls > 0 ? 'tool_calls' : 'stop');
    return [
      toChunk(reasoning_blocks.length > 0 ? { reasoning_blocks } : {}, {
        finish_reason,
        native_finish_reason: raw,
      }),
      { choices: [], usage: toUsage(usage) },
    ];
  }
}
