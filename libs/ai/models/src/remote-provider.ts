import type { Dispatcher } from 'undici';
import { currentWorkspaceId } from '#platform/context';
import { textAt } from '#platform/json';
import { sha256Hex } from '#platform/secrets';
import type { ChatProvider, ChatRequest, Completion, ModelChoice, TextListener } from './chat.js';
import {
  type ChunkListener,
  CompletionAccumulator,
  type JsonObject,
} from './completions/chunks.js';
import { toCompletion } from './completions/read-answer.js';
import { type RequestBody, toRequestBody } from './completions/request-body.js';
import { ThinkTagFilter } from './completions/think-tags.js';
import { WorkaroundCache } from './completions/workaround-cache.js';
import { SCHEMA_WORKAROUNDS, type Workaround, WORKAROUNDS } from './completions/workarounds.js';
import { createProtocol } from './protocols/create-protocol.js';
import type { Endpoint, Protocol } from './protocols/protocol.js';

/** A provider that is reached over HTTP, in any protocol. */
export class RemoteProvider implements ChatProvider {
  readonly protocol: Protocol;
  private readonly workarounds = new WorkaroundCache();

  /** Workarounds are kept by `tenant`, so that none can change another's calls to a shared provider. */
  constructor(
    endpoint: Endpoint,
    dispatcher: Dispatcher,
    private readonly tenant = currentWorkspaceId,
  ) {
    this.protocol = createProtocol(endpoint, dispatcher);
  }

  async complete(
    choice: ModelChoice & { model: string },
    request: ChatRequest,
    signal: AbortSignal,
    onText?: TextListener,
  ): Promise<Completion> {
    const body = toRequestBody(choice, request);
    const { responseSchema } = request;
    const answer = await (onText
      ? this.streamText(body, signal, onText, responseSchema)
      : this.completeRaw(body, signal, responseSchema));
    return toCompletion(choice.model, answer);
  }

  reportedWindow(model: string): number | undefined {
    return this.protocol.reportedWindow?.(model);
  }

  /** A chat completion with all its fields. Pass `schema` only if the answer will be checked. */
  completeRaw(request: RequestBody, signal: AbortSignal, schema?: object): Promise<JsonObject> {
    return this.workarounds.send(
      this.cacheKeyOf(request, schema),
      request,
      workaroundsFor(schema),
      (body) => this.protocol.complete(body, signal),
    );
  }

  streamRaw(
    request: RequestBody,
    signal: AbortSignal,
    onChunk: ChunkListener,
    schema?: object,
  ): Promise<void> {
    let hasBegun = false;
    const pass: ChunkListener = (chunk) => {
      hasBegun = true;
      return onChunk(chunk);
    };
    return this.workarounds.send(
      this.cacheKeyOf(request, schema),
      request,
      workaroundsFor(schema),
      (body) => this.protocol.stream(body, signal, pass),
      () => hasBegun,
    );
  }

  private cacheKeyOf({ model }: RequestBody, schema?: object): string {
    return `${this.tenant()} ${schema ? sha256Hex(JSON.stringify(schema)) : ''} ${model}`;
  }

  private async streamText(
    request: RequestBody,
    signal: AbortSignal,
    onText: TextListener,
    schema?: object,
  ): Promise<JsonObject> {
    const answer = new CompletionAccumulator();
    const thinking = new ThinkTagFilter();
    let held = '';
    const hear: ChunkListener = async (chunk) => {
      answer.addChunk(chunk);
      // Half of a surrogate pair waits for its other half.
      const text = held + thinking.push(textAt(chunk, 'choices', '0', 'delta', 'content'));
      held = /[\ud800-\udbff]$/.test(text) ? text.slice(-1) : '';
      if (text.length > held.length) await onText(text.slice(0, text.length - held.length));
    };
    const body = { ...request, stream: true, stream_options: { include_usage: true } };
    await this.streamRaw(body, signal, hear, schema);
    held += thinking.flush();
    if (held) await onText(held);
    return answer.completion;
  }
}

function workaroundsFor(schema?: object): readonly Workaround[] {
  return schema ? [...WORKAROUNDS, ...SCHEMA_WORKAROUNDS] : WORKAROUNDS;
}
