import { textAt, valueAt } from '#platform/json';
import { toRecords } from '../../completions/chunks.js';
import { effortOf } from '../ai-sdk/reasoning-effort.js';
import type { SdkAdapter } from '../ai-sdk/sdk-adapter.js';
import { bearerAuth } from '../provider-http.js';
import { completeEvents } from './complete-events.js';

/** OpenAI's Responses API. Nothing is stored at the provider: each call carries the conversation. */
export const OPENAI_RESPONSES: SdkAdapter = {
  hasOpenAiRoutes: true,
  authenticate: bearerAuth,

  async loadModel(model, settings) {
    const { createOpenAI } = await import('@ai-sdk/openai');
    return createOpenAI(settings).responses(model);
  },

  optionsFor(request) {
    const effort = effortOf(request);
    const text = (name: string): string | undefined => textAt(request, name) || undefined;
    return {
      openai: {
        store: false,
        strictJsonSchema: valueAt(request, ['response_format', 'json_schema', 'strict']) === true,
        // The package sends an effort only for the models that it knows, unless it is forced.
        ...(effort && { reasoningEffort: effort, forceReasoning: true }),
        ...(request.parallel_tool_calls === false && { parallelToolCalls: false }),
        textVerbosity: text('verbosity'),
        promptCacheKey: text('prompt_cache_key'),
        safetyIdentifier: text('safety_identifier'),
        user: text('user'),
      },
    };
  },

  // OpenAI lets a message leave out its type, and llama.cpp does not.
  adaptRequest: (body) => ({
    ...body,
    input: toRecords(body.input).map((item) => ({ type: 'message', ...item })),
  }),
  adaptStream: completeEvents,

  listModels: (http, signal) => http.listNames({ url: http.urlOf('models'), signal }, 'data', 'id'),
};
