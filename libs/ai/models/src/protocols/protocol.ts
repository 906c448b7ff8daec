import type { ModelProtocol } from '#platform/config';
import type { ChunkListener, JsonObject } from '../completions/chunks.js';
import type { RequestBody } from '../completions/request-body.js';

/** Where a provider is, and how to talk to it. */
export interface Endpoint {
  /** Default: `openai`. */
  readonly protocol?: ModelProtocol;
  /** It ends in `/v1`, or whatever the provider has in its place. */
  readonly baseUrl: string;
  readonly apiKey?: string;
  /** Sent with every request. */
  readonly headers?: Readonly<Record<string, string>>;
  /** Gives up on a call sooner than its caller would, which leaves time for a fallback. */
  readonly timeoutSeconds?: number;
}

/**
 * One provider's API. Requests and answers have the shape of OpenAI's chat completions, whatever
 * goes over the wire. Each method throws `ModelError`, or the reason of `signal`.
 */
export interface Protocol {
  complete(request: RequestBody, signal: AbortSignal): Promise<JsonObject>;
  stream(request: RequestBody, signal: AbortSignal, onChunk: ChunkListener): Promise<void>;
  /** For the routes that are not chat: `embeddings` and `rerank`. */
  postJson(route: string, request: RequestBody, signal: AbortSignal): Promise<unknown>;
  listModels(signal: AbortSignal): Promise<string[]>;
  /** For protocols whose list of models may be public. It generates nothing. */
  requireValidKey?(signal: AbortSignal): Promise<void>;
  /** The context window that the server has reported for the model, if it has. */
  reportedWindow?(model: string): number | undefined;
}
