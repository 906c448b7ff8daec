import { toRecords } from '../../completions/chunks.js';
import { effortOf } from '../ai-sdk/reasoning-effort.js';
import type { SdkAdapter } from '../ai-sdk/sdk-adapter.js';
import { claudeThinking } from './claude-thinking.js';

/** Anthropic's Messages API. */
export const ANTHROPIC: SdkAdapter = {
  authHeaders: (apiKey) => ({ 'x-api-key': apiKey }),

  async loadModel(model, settings) {
    const { createAnthropic } = await import('@ai-sdk/anthropic');
    return createAnthropic(settings)(model);
  },

  optionsFor(request) {
    const effort = effortOf(request);
    // Writing to the cache costs extra, so it is asked for only where another round is likely.
    const continues =
      toRecords(request.tools).length > 0 ||
      toRecords(request.messages).some(({ role }) => role === 'assistant');
    return {
      anthropic: {
        ...(effort && claudeThinking(request.model, effort)),
        ...(continues && { cacheControl: { type: 'ephemeral' } }),
        ...(request.parallel_tool_calls === false && { disableParallelToolUse: true }),
      },
    };
  },

  listModels(http, signal) {
    const url = http.urlOf('models');
    url.searchParams.set('limit', '1000');
    const headers = { 'anthropic-version': '2023-06-01' };
    return http.listNames({ url, headers, signal }, 'data', 'id');
  },
};
