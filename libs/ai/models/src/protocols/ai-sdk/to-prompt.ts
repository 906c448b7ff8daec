import type {
  LanguageModelV3FilePart,
  LanguageModelV3Message,
  LanguageModelV3TextPart,
  SharedV3ProviderOptions,
} from '@ai-sdk/provider';
import { isRecord, textAt, valueAt } from '#platform/json';
import { type JsonObject, toRecords } from '../../completions/chunks.js';
import { parsed } from '../../completions/read-answer.js';
import { ModelError } from '../../model-error.js';

export function unsupported(what: string): ModelError {
  const message = `This provider's protocol cannot take ${what}.`;
  return new ModelError('unsupported', message, { status: 400, transient: false });
}

export function textOf(content: unknown): string {
  if (typeof content === 'string') return content;
  return toRecords(content)
    .map((part) => textAt(part, 'text'))
    .join('');
}

function optionsOf(value: unknown): SharedV3ProviderOptions | undefined {
  return isRecord(value) ? (value as SharedV3ProviderOptions) : undefined;
}

/** Galley never fetches a URL in a message. The provider does, if it can. */
function toFilePart(source: string, urlType: string, filename?: string): LanguageModelV3FilePart {
  const [head, mediaType] = /^data:([^;,]+)[^,]*;base64,/.exec(source) ?? [];
  if (head && mediaType)
    return { type: 'file', mediaType, filename, data: source.slice(head.length) };
  if (/^https?:/.test(source) && URL.canParse(source)) {
    return { type: 'file', mediaType: urlType, filename, data: new URL(source) };
  }
  throw unsupported('a file that is neither a base64 data URL nor an HTTP URL');
}

function toUserPart(part: JsonObject): LanguageModelV3TextPart | LanguageModelV3FilePart {
  if (part.type === 'text') return { type: 'text', text: textAt(part, 'text') };
  if (part.type === 'image_url') return toFilePart(textAt(part, 'image_url', 'url'), 'image/*');
  if (part.type !== 'file') throw unsupported(`a part of type "${textAt(part, 'type')}"`);
  const filename = textAt(part, 'file', 'filename') || undefined;
  return toFilePart(textAt(part, 'file', 'file_data'), 'application/pdf', filename);
}

function toAssistantMessage(message: JsonObject): LanguageModelV3Message {
  const text = textOf(message.content);
  const reasoning = toRecords(message.reasoning_blocks).map((block) => ({
    type: 'reasoning' as const,
    text: textAt(block, 'text'),
    providerOptions: optionsOf(block.metadata),
  }));
  const calls = toRecords(message.tool_calls).map((call) => {
    const input = parsed(textAt(call, 'function', 'arguments'));
    const thoughtSignature = valueAt(call, ['extra_content', 'google', 'thought_signature']);
    return {
      type: 'tool-call' as const,
      toolCallId: textAt(call, 'id'),
      toolName: textAt(call, 'function', 'name'),
      input: isRecord(input) ? input : {},
      providerOptions: optionsOf(thoughtSignature && { google: { thoughtSignature } }),
    };
  });
  const said = text ? [{ type: 'text' as const, text }] : [];
  return { role: 'assistant', content: [...reasoning, ...said, ...calls] };
}

/** Chat messages as the AI SDK's prompt. Instructions come first, where every provider takes them. */
export function toPrompt(messages: readonly JsonObject[]): LanguageModelV3Message[] {
  const instructions: string[] = [];
  const turns: LanguageModelV3Message[] = [];
  const toolNames = new Map<unknown, string>();
  for (const message of messages) {
    const { role, content } = message;
    if (role === 'system' || role === 'developer') instructions.push(textOf(content));
    else if (role === 'user') {
      const parts = typeof content === 'string' ? [{ type: 'text', text: content }] : content;
      turns.push({ role, content: toRecords(parts).map(toUserPart) });
    } else if (role === 'assistant') {
      for (const call of toRecords(message.tool_calls)) {
        toolNames.set(call.id, textAt(call, 'function', 'name'));
      }
      turns.push(toAssistantMessage(message));
    } else if (role === 'tool') {
      const toolCallId = textAt(message, 'tool_call_id');
      const result = {
        type: 'tool-result',
        toolCallId,
        toolName: toolNames.get(toolCallId) ?? '',
        output: { type: 'text', value: textOf(content) },
      } as const;
      // Gemini wants the results of one round in one message.
      const last = turns.at(-1);
      if (last?.role === 'tool') last.content.push(result);
      else turns.push({ role, content: [result] });
    } else throw unsupported(`a message with the role "${textAt(message, 'role')}"`);
  }
  const content = instructions.join('\n\n');
  return content ? [{ role: 'system', content }, ...turns] : turns;
}
