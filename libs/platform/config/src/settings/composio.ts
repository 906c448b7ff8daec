import type { EnvironmentReader } from '../environment-reader.js';

export interface ComposioSettings {
  /** Without it, Composio is never contacted. */
  readonly apiKey?: string;
  readonly baseUrl: string;
  /** What Composio signs its events with. */
  readonly webhookSecret?: string;
  /** By app: the version of its toolkit that a sync uses. */
  readonly toolkitVersions: Readonly<Partial<Record<string, string>>>;
}

export function readComposio(env: EnvironmentReader): ComposioSettings {
  return {
    apiKey: env.readText('COMPOSIO_API_KEY'),
    baseUrl: env.readUrl('COMPOSIO_BASE_URL') ?? 'https://backend.composio.dev',
    webhookSecret: env.readText('COMPOSIO_WEBHOOK_SECRET'),
    toolkitVersions: Object.fromEntries(
      env.list(
        'COMPOSIO_DRIVE_VERSIONS',
        'drives with their versions, such as one_drive=20260804_00',
        (entry) => {
          const [, app, version] =
            /^(googledrive|dropbox|one_drive|box)=(\d{8}_\d\d|latest)$/.exec(entry) ?? [];
          return app ? ([app, version] as const) : undefined;
        },
      ),
    ),
  };
}
