import type { Dispatcher } from 'undici';
import type { ChatProvider, ChatRequest, Completion, ModelChoice } from '../chat.js';
import { ModelError } from '../model-error.js';
import { completionOf, refusalOf } from './read-answer.js';

const MAX_ANSWER_BYTES = 8 * 1024 * 1024;

interface Endpoint {
  /** It ends in `/v1`, or whatever the provider has in its place. */
  readonly baseUrl: string;
  readonly apiKey?: string;
}

function bodyOf({ model, temperature, max_tokens }: ModelChoice, request: ChatRequest): string {
  const { messages, tools = [], mustAnswer, responseSchema: schema } = request;
  return JSON.stringify({
    model,
    messages,
    temperature,
    max_tokens,
    ...(tools.length > 0 && {
      tools: tools.map(({ name, description, parameters }) => ({
        type: 'function',
        function: { name, description, parameters },
      })),
      tool_choice: mustAnswer ? 'none' : undefined,
    }),
    // Providers take only an object at the root of such a schema.
    ...(schema?.type === 'object' && {
      response_format: { type: 'json_schema', json_schema: { name: 'output', schema } },
    }),
  });
}

async function textOf(body: AsyncIterable<Buffer>): Promise<string> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const part of body) {
    size += part.length;
    if (size > MAX_ANSWER_BYTES) {
      const message = `The provider's answer is over ${MAX_ANSWER_BYTES} bytes.`;
      throw new ModelError('output_too_large', message, { transient: false });
    }
    parts.push(part);
  }
  return Buffer.concat(parts).toString('utf8');
}

/** Any provider that speaks OpenAI's chat completions protocol. */
export class OpenAiProvider implements ChatProvider {
  private readonly origin: string;
  private readonly path: string;
  private readonly headers: Record<string, string> = { 'content-type': 'application/json' };

  constructor(
    private readonly endpoint: Endpoint,
    private readonly dispatcher: Dispatcher,
  ) {
    const { origin, pathname, search } = new URL(endpoint.baseUrl);
    this.origin = origin;
    this.path = `${pathname.replace(/\/$/, '')}/chat/completions${search}`;
    if (endpoint.apiKey) this.headers.authorization = `Bearer ${endpoint.apiKey}`;
  }

  async complete(
    choice: ModelChoice & { model: string },
    request: ChatRequest,
    signal: AbortSignal,
  ): Promise<Completion> {
    const { origin, path, headers } = this;
    const body = bodyOf(choice, request);
    try {
      // The caller's signal is the only time limit, so that its setting is the one that applies.
      const limits = { signal, headersTimeout: 0, bodyTimeout: 0 };
      const answer = await this.dispatcher.request({
        method: 'POST',
        origin,
        path,
        headers,
        body,
        ...limits,
      });
      const text = await textOf(answer.body);
      if (answer.statusCode === 200) return completionOf(choice.model, text);
      throw refusalOf(answer, text, this.endpoint.apiKey);
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof ModelError) throw error;
      const { code = 'no answer' } = error as NodeJS.ErrnoException;
      const message = `The provider could not be reached (${code}).`;
      throw new ModelError('provider_unreachable', message, { transient: true });
    }
  }
}
