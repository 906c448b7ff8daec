import type { JSONObject } from '@ai-sdk/provider';
import { effortOf, thinkingBudgetOf } from '../ai-sdk/reasoning-effort.js';
import type { SdkAdapter } from '../ai-sdk/sdk-adapter.js';

const NEAREST_LEVEL = new Map([
  ['none', 'minimal'],
  ['xhigh', 'high'],
  ['max', 'high'],
]);

/** Gemini 2 takes a budget of tokens. Later models take a level. */
function thinkingConfigOf(model: string, effort: string): JSONObject {
  const amount = model.includes('gemini-2')
    ? { thinkingBudget: thinkingBudgetOf(effort) }
    : { thinkingLevel: NEAREST_LEVEL.get(effort) ?? effort };
  return { ...amount, includeThoughts: effort !== 'none' };
}

/** Google's Gemini API. */
export const GOOGLE: SdkAdapter = {
  authenticate: (apiKey) => ({ 'x-goog-api-key': apiKey }),

  async loadModel(model, settings) {
    const { createGoogleGenerativeAI } = await import('@ai-sdk/google');
    // The name becomes part of the URL, and must not lead to another route of the provider.
    return createGoogleGenerativeAI(settings)(encodeURIComponent(model.replace(/^models\//, '')));
  },

  optionsFor(request) {
    const effort = effortOf(request);
    return { google: effort ? { thinkingConfig: thinkingConfigOf(request.model, effort) } : {} };
  },

  async listModels(http, signal) {
    const url = http.urlOf('models');
    url.searchParams.set('pageSize', '1000');
    const names = await http.listNames({ url, signal }, 'models', 'name');
    return names.map((name) => name.replace(/^models\//, ''));
  },
};
