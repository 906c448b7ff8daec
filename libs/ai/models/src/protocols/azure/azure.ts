import type { Dispatcher } from 'undici';
import { OpenAiProtocol } from '../openai/openai-protocol.js';
import type { Endpoint } from '../protocol.js';

/**
 * Azure OpenAI: chat completions with the key in a header of its own. The URL is that of the
 * resource, of its v1 API, or of one deployment.
 */
export class AzureProtocol extends OpenAiProtocol {
  constructor(endpoint: Endpoint, dispatcher: Dispatcher) {
    const url = new URL(endpoint.baseUrl);
    if (/^\/(openai\/?)?$/.test(url.pathname)) {
      // The v1 API refuses a dated api-version.
      Object.assign(url, { pathname: '/openai/v1', search: '' });
    }
    super({ ...endpoint, baseUrl: url.href }, dispatcher, (apiKey) => ({ 'api-key': apiKey }));
  }

  protected override modelsUrl(): URL {
    const url = super.modelsUrl();
    url.pathname = url.pathname.replace(/\/deployments\/[^/]+/, '');
    return url;
  }
}
