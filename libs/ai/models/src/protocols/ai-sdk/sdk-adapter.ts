import type { LanguageModelV3, SharedV3ProviderOptions } from '@ai-sdk/provider';
import type { JsonObject } from '../../completions/chunks.js';
import type { RequestBody } from '../../completions/request-body.js';
import type { Authentication, ProviderHttp } from '../provider-http.js';

export interface SdkSettings {
  readonly baseURL: string;
  readonly apiKey: string;
  readonly fetch: typeof fetch;
}

/** What differs between the protocols that the AI SDK's provider packages speak for Galley. */
export interface SdkAdapter {
  /** Whether it has OpenAI's `embeddings` route beside its own for chat. */
  readonly hasOpenAiRoutes?: boolean;
  readonly authenticate: Authentication;
  /** Imports the provider's package, so that only installations that use it load it. */
  loadModel(model: string, settings: SdkSettings): Promise<LanguageModelV3>;
  /** The provider's own settings for reasoning, caching and the like. */
  optionsFor(request: RequestBody): SharedV3ProviderOptions;
  /** For conversations that the provider's package would send incomplete. */
  adaptMessages?(request: RequestBody): unknown;
  /** Changes the `body` that the provider's package has written for `request`. */
  adaptRequest?(body: JsonObject, request: RequestBody): JsonObject;
  /** For servers whose answers the provider's package would refuse. */
  adaptStream?(body: AsyncIterable<Buffer>): AsyncIterable<Buffer>;
  listModels(http: ProviderHttp, signal: AbortSignal): Promise<string[]>;
}
