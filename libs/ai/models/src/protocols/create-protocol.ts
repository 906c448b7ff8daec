import type { Dispatcher } from 'undici';
import type { ModelProtocol } from '#platform/config';
import { AiSdkProtocol } from './ai-sdk/ai-sdk-protocol.js';
import { ANTHROPIC } from './anthropic/anthropic.js';
import { AzureProtocol } from './azure/azure.js';
import { BEDROCK } from './bedrock/bedrock.js';
import { GOOGLE } from './google/google.js';
import { OPENAI_RESPONSES } from './openai-responses/openai-responses.js';
import { OpenAiProtocol } from './openai/openai-protocol.js';
import type { Endpoint, Protocol } from './protocol.js';

const FACTORIES: Record<ModelProtocol, (endpoint: Endpoint, dispatcher: Dispatcher) => Protocol> = {
  openai: (...args) => new OpenAiProtocol(...args),
  azure: (...args) => new AzureProtocol(...args),
  'openai-responses': (...args) => new AiSdkProtocol(OPENAI_RESPONSES, ...args),
  anthropic: (...args) => new AiSdkProtocol(ANTHROPIC, ...args),
  google: (...args) => new AiSdkProtocol(GOOGLE, ...args),
  bedrock: (...args) => new AiSdkProtocol(BEDROCK, ...args),
};

export function createProtocol(endpoint: Endpoint, dispatcher: Dispatcher): Protocol {
  return FACTORIES[endpoint.protocol ?? 'openai'](endpoint, dispatcher);
}
