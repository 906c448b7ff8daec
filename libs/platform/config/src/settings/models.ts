import type { EnvironmentReader } from '../environment-reader.js';
import { StartupError } from '../startup-error.js';

export const MODEL_PROTOCOLS = [
  'openai',
  'openai-responses',
  'azure',
  'anthropic',
  'google',
  'bedrock',
] as const;

export type ModelProtocol = (typeof MODEL_PROTOCOLS)[number];

export interface ModelSettings {
  /** The default provider. Without one, the `offline` model answers. */
  readonly provider?: {
    readonly protocol?: ModelProtocol;
    readonly baseUrl: string;
    readonly apiKey?: string;
    readonly timeoutSeconds?: number;
  };
  /** The model of an agent that names none. */
  readonly defaultModel?: string;
}

export function readModels(env: EnvironmentReader): ModelSettings {
  const baseUrl = env.readUrl('LLM_BASE_URL');
  const protocol = env.readOneOf('LLM_PROTOCOL', MODEL_PROTOCOLS);
  const apiKey = env.readText('LLM_API_KEY');
  const defaultModel = env.readText('LLM_MODEL');
  const timeoutSeconds = env.readInteger('LLM_TIMEOUT_SECONDS', 1, 3600);
  if (baseUrl === undefined) {
    if (protocol) throw new StartupError('LLM_PROTOCOL is set but LLM_BASE_URL is not.');
    if (defaultModel === undefined || defaultModel === 'offline') return {};
    throw new StartupError('LLM_MODEL is set but LLM_BASE_URL is not. Set both, or neither.');
  }
  if (defaultModel === undefined) {
    throw new StartupError('LLM_BASE_URL is set but LLM_MODEL is not. Name the default model.');
  }
  return { provider: { protocol, baseUrl, apiKey, timeoutSeconds }, defaultModel };
}
