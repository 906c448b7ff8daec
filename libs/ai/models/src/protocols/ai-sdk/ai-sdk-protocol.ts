import type { Dispatcher } from 'undici';
import { textAt, valueAt } from '#platform/json';
import {
  type ChunkListener,
  CompletionAccumulator,
  type JsonObject,
} from '../../completions/chunks.js';
import type { RequestBody } from '../../completions/request-body.js';
import { ModelError } from '../../model-error.js';
import { OpenAiProtocol } from '../openai/openai-protocol.js';
import type { Endpoint, Protocol } from '../protocol.js';
import { brokeOff } from '../provider-error.js';
import { ProviderHttp, toCallFailure } from '../provider-http.js';
import type { SdkAdapter } from './sdk-adapter.js';
import { sdkFetch } from './sdk-fetch.js';
import { StreamTranslator } from './stream-translator.js';
import { toCallOptions } from './to-call-options.js';
import { unsupported } from './to-prompt.js';

/** Without a key of its own, a package would send the one in the operator's environment. */
const PLACEHOLDER_KEY = 'placeholder';
const LLAMA_CPP = 'llama.cpp';
const REQUEST_FAULTS = /^AI_(UnsupportedFunctionality|InvalidArgument|InvalidPrompt)Error$/;
const UNREADABLE = /^AI_(TypeValidation|JSONParse|InvalidResponseData)Error$/;

/** A protocol that one of the AI SDK's provider packages speaks. It always asks for a stream. */
export class AiSdkProtocol implements Protocol {
  private readonly http: ProviderHttp;
  private readonly chatCompletions: OpenAiProtocol;

  constructor(
    private readonly adapter: SdkAdapter,
    private readonly endpoint: Endpoint,
    dispatcher: Dispatcher,
  ) {
    this.http = new ProviderHttp(endpoint, dispatcher, adapter.authenticate);
    this.chatCompletions = new OpenAiProtocol(endpoint, dispatcher);
  }

  async complete(request: RequestBody, signal: AbortSignal): Promise<JsonObject> {
    const answer = new CompletionAccumulator();
    await this.stream(request, signal, (chunk) => {
      answer.addChunk(chunk);
      return Promise.resolve();
    });
    return answer.completion;
  }

  async stream(request: RequestBody, signal: AbortSignal, onChunk: ChunkListener): Promise<void> {
    if (this.ignoresFormat(request)) return this.streamChatCompletion(request, signal, onChunk);
    // Closes the connection however the call ends.
    const ended = new AbortController();
    const abort = (): void => ended.abort();
    signal.throwIfAborted();
    signal.addEventListener('abort', abort);
    try {
      const model = await this.adapter.loadModel(request.model, {
        baseURL: this.endpoint.baseUrl,
        apiKey: PLACEHOLDER_KEY,
        fetch: sdkFetch(this.adapter, this.http, request, ended.signal),
      });
      const providerOptions = this.adapter.optionsFor(request);
      const messages = this.adapter.adaptMessages?.(request) ?? request.messages;
      const options = toCallOptions({ ...request, messages });
      const { stream } = await model.doStream({ ...options, providerOptions });
      // The first answer is what names the server.
      if (this.ignoresFormat(request)) {
        abort();
        await this.streamChatCompletion(request, signal, onChunk);
        return;
      }
      const translator = new StreamTranslator();
      for await (const part of stream) {
        if (part.type === 'error') throw this.toReportedError(part.error);
        for (const chunk of translator.translate(part)) await onChunk(chunk);
      }
      if (!translator.isFinished) throw brokeOff();
    } catch (error) {
      signal.throwIfAborted();
      throw this.toFailure(error);
    } finally {
      signal.removeEventListener('abort', abort);
      abort();
    }
  }

  async postJson(route: string, body: RequestBody, signal: AbortSignal): Promise<unknown> {
    if (!this.adapter.hasOpenAiRoutes) throw unsupported(`a request for ${route}`);
    return this.http.json({ url: this.http.urlOf(route), body, signal });
  }

  listModels(signal: AbortSignal): Promise<string[]> {
    return this.adapter.listModels(this.http, signal);
  }

  async requireValidKey(signal: AbortSignal): Promise<void> {
    if (this.http.serverName === LLAMA_CPP) await this.chatCompletions.requireValidKey(signal);
  }

  /** llama.cpp speaks other providers' protocols, but holds a model to JSON only in chat completions. */
  private ignoresFormat({ response_format }: RequestBody): boolean {
    return this.http.serverName === LLAMA_CPP && textAt(response_format, 'type').startsWith('json');
  }

  private streamChatCompletion(
    request: RequestBody,
    signal: AbortSignal,
    onChunk: ChunkListener,
  ): Promise<void> {
    const body = { ...request, stream: true, stream_options: { include_usage: true } };
    return this.chatCompletions.stream(body, signal, onChunk);
  }

  private toReportedError(error: unknown): Error {
    if (error instanceof Error) return error;
    const inner = valueAt(error, ['response', 'error']) ?? valueAt(error, ['error']);
    return this.http.toStreamError(inner ?? error);
  }

  private toFailure(error: unknown): Error {
    if (!(error instanceof Error) || !error.name.startsWith('AI_')) return toCallFailure(error);
    if (REQUEST_FAULTS.test(error.name)) return unsupported(`this request (${error.message})`);
    if (UNREADABLE.test(error.name)) {
      const message = "The provider's answer could not be read. Check its URL and protocol.";
      return new ModelError('provider_error', message, { transient: false });
    }
    // The packages wrap what `fetch` throws, and turn an error that opens a stream into their own.
    if (error.cause) return this.toFailure(error.cause);
    const data = valueAt({ ...error }, ['data']);
    if (data) return this.toReportedError(data);
    return this.http.toStreamError({
      message: error.message,
      code: valueAt({ ...error }, ['statusCode']),
    });
  }
}
