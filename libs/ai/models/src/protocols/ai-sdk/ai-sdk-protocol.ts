import type { Dispatcher } from 'undici';
import { valueAt } from '#platform/json';
import {
  type ChunkListener,
  CompletionAccumulator,
  type JsonObject,
} from '../../completions/chunks.js';
import type { RequestBody } from '../../completions/request-body.js';
import { ModelError } from '../../model-error.js';
import type { Endpoint, Protocol } from '../protocol.js';
import { brokeOff } from '../provider-error.js';
import { ProviderHttp, toCallFailure } from '../provider-http.js';
import type { SdkAdapter } from './sdk-adapter.js';
import { sdkFetch } from './sdk-fetch.js';
import { StreamTranslator } from './stream-translator.js';
import { nativeFieldsOf, toCallOptions } from './to-call-options.js';
import { unsupported } from './to-prompt.js';

/** Without a key of its own, a package would send the one in the operator's environment. */
const PLACEHOLDER_KEY = 'placeholder';
const REQUEST_FAULTS = /^AI_(UnsupportedFunctionality|InvalidArgument|InvalidPrompt)Error$/;
const UNREADABLE = /^AI_(TypeValidation|JSONParse|InvalidResponseData)Error$/;

/** A protocol that one of the AI SDK's provider packages speaks. It always asks for a stream. */
export class AiSdkProtocol implements Protocol {
  private readonly http: ProviderHttp;

  constructor(
    private readonly adapter: SdkAdapter,
    private readonly endpoint: Endpoint,
    dispatcher: Dispatcher,
  ) {
    this.http = new ProviderHttp(endpoint, dispatcher, adapter.authHeaders);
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
    // Closes the connection however the call ends.
    const ended = new AbortController();
    const abort = (): void => ended.abort();
    signal.throwIfAborted();
    signal.addEventListener('abort', abort);
    try {
      const model = await this.adapter.loadModel(request.model, {
        baseURL: this.endpoint.baseUrl,
        apiKey: PLACEHOLDER_KEY,
        fetch: sdkFetch(this.adapter, this.http, nativeFieldsOf(request), ended.signal),
      });
      const providerOptions = this.adapter.optionsFor(request);
      const { stream } = await model.doStream({ ...toCallOptions(request), providerOptions });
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
