import { isRecord, tryParseJson, valueAt } from '#platform/json';
import type {
  ChatMessage,
  ChatProvider,
  ChatRequest,
  Completion,
  TextListener,
  ToolCall,
} from '../chat.js';
import { ModelError } from '../model-error.js';
import { NO_USAGE } from '../usage/token-usage.js';
import { type Passage, quoteBestPassage, summarise } from './extract.js';

export const OFFLINE = 'offline';

/** A chat's own files come before the workspace's. */
const SEARCH_TOOLS = ['file_search', 'search_documents'];
const MAX_QUERY_CHARACTERS = 2000;
/** It runs on the event loop, so it reads only the start of each message. */
const MAX_READ_CHARACTERS = 50_000;

function passagesIn({ content }: ChatMessage): Passage[] {
  const results = content.startsWith('{') ? valueAt(tryParseJson(content), ['results']) : [];
  return (Array.isArray(results) ? results : []).filter(isRecord).map((result) => ({
    filename: String(result.filename),
    title: String(result.title ?? result.filename),
    content: String(result.content ?? result.chunk_text),
  }));
}

function searchFor(name: string, question: string): ToolCall {
  const args = JSON.stringify({ query: question.slice(0, MAX_QUERY_CHARACTERS) });
  return {
    id: `offline_${name}`,
    type: 'function',
    function: { name, arguments: args },
  };
}

/**
 * A stand-in model that needs no provider and invents nothing. It calls each search tool once and
 * quotes the result. Without a search tool, it quotes the key sentences of its input.
 */
export class OfflineModel implements ChatProvider {
  async complete(
    _choice: unknown,
    request: ChatRequest,
    _signal: AbortSignal,
    onText?: TextListener,
  ): Promise<Completion> {
    const { response_format, tool_choice = 'auto' } = request.extra ?? {};
    const format = valueAt(response_format, ['type']) ?? 'text';
    if (
      request.responseSchema ||
      format !== 'text' ||
      !(tool_choice === 'auto' || tool_choice === 'none')
    ) {
      const message = `The ${OFFLINE} model can only quote, so it cannot fill in a schema or a tool call. Set LLM_BASE_URL to use a real model.`;
      throw new ModelError('unsupported', message, { transient: false });
    }
    const common = { model: OFFLINE, text: '', toolCalls: [], truncated: false, usage: NO_USAGE };
    const completion = { ...common, ...this.composeAnswer(request) };
    if (completion.text) await onText?.(completion.text);
    return completion;
  }

  private composeAnswer({ messages, tools = [], mustAnswer }: ChatRequest): Partial<Completion> {
    const said = messages
      .filter(({ role }) => role === 'user')
      .map(({ content }) => content.slice(0, MAX_READ_CHARACTERS));
    const question = said.at(-1) ?? '';
    const results = messages.slice(messages.findLastIndex(({ role }) => role !== 'tool') + 1);
    if (results.length > 0)
      return { text: quoteBestPassage(question, results.flatMap(passagesIn)) };
    const searches = SEARCH_TOOLS.filter((wanted) => tools.some(({ name }) => name === wanted));
    if (searches.length > 0 && !mustAnswer) {
      return { toolCalls: searches.map((name) => searchFor(name, question)) };
    }
    return { text: summarise(question, said.slice(-5, -1).join('\n\n')) };
  }
}
