import type { EnvironmentReader } from '../environment-reader.js';

export interface ComposioSettings {
  /** Without it, Composio is never contacted. */
  readonly apiKey?: string;
  readonly baseUrl: string;
  /** What Composio signs its events with. */
  readonly webhookSecret?: string;
}

export function readComposio(env: EnvironmentReader): ComposioSettings {
  return {
    apiKey: env.readText('COMPOSIO_API_KEY'),
    baseUrl: env.readUrl('COMPOSIO_BASE_URL') ?? 'https://backend.composio.dev',
    webhookSecret: env.readText('COMPOSIO_WEBHOOK_SECRET'),
  };
}
