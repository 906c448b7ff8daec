import type { EnvironmentReader } from '../environment-reader.js';
import { StartupError } from '../startup-error.js';
import { MODEL_PRESETS, MODEL_PROTOCOLS, type ModelProtocol } from './model-presets.js';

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
  const presetName = env.readOneOf('LLM_PRESET', [...MODEL_PRESETS.keys()]);
  const preset = MODEL_PRESETS.get(presetName ?? '');
  const baseUrl = env.readUrl('LLM_BASE_URL') ?? preset?.base_url;
  const protocol = env.readOneOf('LLM_PROTOCOL', MODEL_PROTOCOLS) ?? preset?.protocol;
  const apiKey = env.readText('LLM_API_KEY');
  const defaultModel = env.readText('LLM_MODEL');
  const timeoutSeconds = env.readInteger('LLM_TIMEOUT_SECONDS', 1, 3600);
  if (baseUrl === undefined) {
    if (presetName) throw new StartupError(`LLM_PRESET=${presetName} needs LLM_BASE_URL too.`);
    if (protocol) throw new StartupError('LLM_PROTOCOL is set but LLM_BASE_URL is not.');
    if (defaultModel === undefined || defaultModel === 'offline') return {};
    throw new StartupError('LLM_MODEL is set but LLM_BASE_URL is not. Set it, or LLM_PRESET.');
  }
  if (defaultModel === undefined) {
    const given = presetName ? 'LLM_PRESET' : 'LLM_BASE_URL';
    throw new StartupError(`${given} is set but LLM_MODEL is not. Name the default model.`);
  }
  return { provider: { protocol, baseUrl, apiKey, timeoutSeconds }, defaultModel };
}
