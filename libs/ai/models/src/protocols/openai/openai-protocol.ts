import type { Dispatcher } from 'undici';
import {
  type ChunkListener,
  completionToChunks,
  type JsonObject,
  toRecords,
} from '../../completions/chunks.js';
import { withoutFields } from '../../completions/provider-data.js';
import { parsed, requireMessage, textOf } from '../../completions/read-answer.js';
import type { RequestBody } from '../../completions/request-body.js';
import { ModelError } from '../../model-error.js';
import type { Endpoint, Protocol } from '../protocol.js';
import { bearerAuth, ProviderHttp } from '../provider-http.js';
import { normalizeAnswer } from './normalize-answer.js';
import { OllamaWindows } from './ollama-windows.js';
import { readChunks } from './read-stream.js';

/** After a fallback, messages may hold another protocol's reasoning, which means nothing here. */
function toWireRequest(request: RequestBody): RequestBody {
  const messages = toRecords(request.messages);
  if (!messages.some((message) => message.reasoning_blocks)) return request;
  return { ...request, messages: messages.map((one) => withoutFields(one, ['reasoning_blocks'])) };
}

/**
 * OpenAI's chat completions. The `openai` package would add time to each call, and errors must
 * carry the provider's own words without its key.
 */
export class OpenAiProtocol implements Protocol {
  protected readonly http: ProviderHttp;
  private readonly chatUrl: URL;
  private readonly ollama: OllamaWindows;

  constructor(endpoint: Endpoint, dispatcher: Dispatcher, authHeaders = bearerAuth) {
    this.http = new ProviderHttp(endpoint, dispatcher, authHeaders);
    this.chatUrl = this.http.urlOf('chat/completions');
    this.ollama = new OllamaWindows(this.http);
  }

  async complete(request: RequestBody, signal: AbortSignal): Promise<JsonObject> {
    const body = toWireRequest(request);
    const answer = await this.http.json({ url: this.chatUrl, body, signal });
    requireMessage(answer);
    await this.ollama.requireWholePrompt(request, answer, signal);
    return normalizeAnswer(answer as JsonObject, 'message');
  }

  stream(request: RequestBody, signal: AbortSignal, onChunk: ChunkListener): Promise<void> {
    let isFirst = true;
    const pass: ChunkListener = async (chunk) => {
      this.http.unlessFailed(chunk);
      if (isFirst || chunk.usage) await this.ollama.requireWholePrompt(request, chunk, signal);
      isFirst = false;
      await onChunk(normalizeAnswer(chunk, 'delta'));
    };
    const sent = { url: this.chatUrl, body: toWireRequest(request), signal };
    return this.http.send(sent, async ({ headers, body }) => {
      if (String(headers['content-type']).startsWith('text/event-stream')) {
        return readChunks(body, pass);
      }
      // The provider has ignored `stream`.
      const answer = this.http.unlessFailed(parsed(await textOf(body)));
      requireMessage(answer);
      for (const chunk of completionToChunks(answer as JsonObject)) await pass(chunk);
    });
  }

  postJson(route: string, body: RequestBody, signal: AbortSignal): Promise<unknown> {
    return this.http.json({ url: this.http.urlOf(route), body, signal });
  }

  listModels(signal: AbortSignal): Promise<string[]> {
    return this.http.listNames({ url: this.modelsUrl(), signal }, 'data', 'id');
  }

  /** Providers check the key first, and only then refuse a request that has no messages. */
  async requireValidKey(signal: AbortSignal): Promise<void> {
    await this.http.json({ url: this.chatUrl, body: {}, signal }).catch((error: unknown) => {
      if (!(error instanceof ModelError) || error.status === 401) throw error;
    });
  }

  reportedWindow(model: string): number | undefined {
    return this.ollama.find(model);
  }

  protected modelsUrl(): URL {
    return this.http.urlOf('models');
  }
}
