import type { EnvironmentReader } from '../environment-reader.js';
import { StartupError } from '../startup-error.js';

export interface ModelSettings {
  /** The default provider. Without one, the `offline` model answers. */
  readonly provider?: {
    readonly baseUrl: string;
    readonly apiKey?: string;
    readonly timeoutSeconds?: number;
  };
  /** The model of an agent that names none. */
  readonly defaultModel?: string;
}

export function readModels(env: EnvironmentReader): ModelSettings {
  const baseUrl = env.readUrl('LLM_BASE_URL');
  const apiKey = env.readText('LLM_API_KEY');
  const defaultModel = env.readText('LLM_MODEL');
  const timeoutSeconds = env.readInteger('LLM_TIMEOUT_SECONDS', 1, 3600);
  if (baseUrl === undefined) {
    if (defaultModel === undefined || defaultModel === 'offline') return {};
    throw new StartupError('LLM_MODEL is set but LLM_BASE_URL is not. Set both, or neither.');
  }
  if (defaultModel === undefined) {
    throw new StartupError('LLM_BASE_URL is set but LLM_MODEL is not. Name the default model.');
  }
  return { provider: { baseUrl, apiKey, timeoutSeconds }, defaultModel };
}
