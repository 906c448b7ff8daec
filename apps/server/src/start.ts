import type { Config } from '#platform/config';
import { EmbeddedPostgres } from '#platform/embedded-postgres';
import { Logger } from '#platform/observability';
import { InstallationKeys } from '#platform/secrets';
import { prepareDataDir } from './data-dir.js';
import { requireFreePort } from './port.js';

/** Runs Galley until it is told to stop. */
export async function start(config: Config): Promise<void> {
  let stop: (failure?: unknown) => void = () => undefined;
  const stopped = new Promise<unknown>((resolve) => (stop = resolve));
  // The listeners stay for a second signal: npm repeats a Ctrl-C that the terminal has already
  // sent.
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => stop());

  const { dataDir } = config.server;
  const { url: databaseUrl } = config.database;
  await requireFreePort(config.server);
  prepareDataDir(dataDir);
  const keys = new InstallationKeys(config).requireAll();
  const logger = new Logger(config);
  process.on('unhandledRejection', (err) => logger.error({ err }, 'unhandled rejection'));

  // Postgres starts on one core while the frameworks load on the other.
  const loading = import('./serve.js');
  const postgres = databaseUrl
    ? undefined
    : await EmbeddedPostgres.start(dataDir, keys.getDatabasePassword(), stop);
  try {
    const { serve } = await loading;
    await serve({ config, keys, logger, databaseUrl: databaseUrl ?? postgres?.url ?? '' }, stopped);
    const failure = await stopped;
    if (failure instanceof Error) throw failure;
  } finally {
    await postgres?.stop();
  }
}
