import { isWorthCaching } from '../ai-sdk/prompt-cache.js';
import { effortOf } from '../ai-sdk/reasoning-effort.js';
import type { SdkAdapter } from '../ai-sdk/sdk-adapter.js';
import { claudeThinking } from './claude-thinking.js';

/** Anthropic's Messages API. */
export const ANTHROPIC: SdkAdapter = {
  authenticate: (apiKey) => ({ 'x-api-key': apiKey }),

  async loadModel(model, settings) {
    const { createAnthropic } = await import('@ai-sdk/anthropic');
    return createAnthropic(settings)(model);
  },

  optionsFor(request) {
    const effort = effortOf(request);
    return {
      anthropic: {
        ...(effort && claudeThinking(request.model, effort)),
        ...(isWorthCaching(request) && { cacheControl: { type: 'ephemeral' } }),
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
