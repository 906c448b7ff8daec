import type { JSONObject } from '@ai-sdk/provider';
import { effortOf } from '../ai-sdk/reasoning-effort.js';
import type { SdkAdapter } from '../ai-sdk/sdk-adapter.js';
import { claudeThinking } from '../anthropic/claude-thinking.js';
import { awsAuthentication } from './aws-authentication.js';
import { withCachePoints } from './cache-points.js';
import { toolRoundsAsText } from './tool-rounds-as-text.js';

function reasoningConfigOf(model: string, effort: string): JSONObject {
  if (model.includes('anthropic')) {
    const claude = claudeThinking(model, effort);
    return { ...claude.thinking, maxReasoningEffort: claude.effort };
  }
  if (effort === 'none') return { type: 'disabled' };
  return { type: 'enabled', maxReasoningEffort: effort === 'minimal' ? 'low' : effort };
}

/** Amazon Bedrock's Converse API. */
export const BEDROCK: SdkAdapter = {
  authenticate: awsAuthentication,
  adaptMessages: toolRoundsAsText,
  adaptRequest: withCachePoints,

  async loadModel(model, settings) {
    const { createAmazonBedrock } = await import('@ai-sdk/amazon-bedrock');
    return createAmazonBedrock(settings)(model);
  },

  optionsFor(request) {
    const effort = effortOf(request);
    return { bedrock: effort ? { reasoningConfig: reasoningConfigOf(request.model, effort) } : {} };
  },

  listModels(http, signal) {
    // AWS lists models on another host than the one that runs them.
    const url = http.urlOf('foundation-models');
    url.hostname = url.hostname.replace(/^bedrock-runtime(?=\.[\w-]+\.amazonaws\.com$)/, 'bedrock');
    return http.listNames({ url, signal }, 'modelSummaries', 'modelId');
  },
};
