import 'reflect-metadata';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { Config } from '#platform/config';
import { requireSecretKey } from '#platform/database';
import { createHttpApp, describeApi, PublicAddress } from '#platform/http';
import { addTelemetryHooks, type Logger, Telemetry } from '#platform/observability';
import { Jobs } from '#platform/queue';
import { type InstallationKeys, SecretBox } from '#platform/secrets';
import {
  CatalogSeed,
  MarketplaceSeed,
  PromptSeed,
  StarterWorkspace,
  TierSeed,
} from '../../../seeds/index.js';
import { AppModule } from './app.module.js';
import { banner } from './banner.js';
import { DocsController } from './docs.controller.js';
import { openDatabase } from './open-database.js';
import { cannotListen } from './port.js';

const LAST_REQUESTS_MILLISECONDS = 5000;

interface Installation {
  readonly config: Config;
  readonly keys: InstallationKeys;
  readonly logger: Logger;
  readonly databaseUrl: string;
}

/** Node waits for kept-alive connections, also for those whose request has been answered since. */
async function close(app: NestFastifyApplication): Promise<void> {
  const server = app.getHttpServer();
  const sweep = setInterval(() => server.closeIdleConnections(), 50);
  const cutOff = setTimeout(() => server.closeAllConnections(), LAST_REQUESTS_MILLISECONDS);
  await app.close();
  clearInterval(sweep);
  clearTimeout(cutOff);
}

/** Migrates, seeds and serves. Once `stopped` settles, it drains. */
export async function serve(installation: Installation, stopped: Promise<unknown>): Promise<void> {
  const { config, keys, logger, databaseUrl } = installation;
  const connections = await openDatabase(config, databaseUrl, logger);
  const secrets = new SecretBox(keys.secret);
  await connections.underStartupLock(async () => {
    await connections.migrations.apply();
    await requireSecretKey(connections, secrets);
  });

  const telemetry = await Telemetry.start(config, logger);
  const app = await createHttpApp(
    AppModule.of({ config, keys, logger, connections, telemetry }),
    config,
    logger,
  );
  addTelemetryHooks(app.getHttpAdapter().getInstance(), telemetry);
  app.get(DocsController).describeWith(() => describeApi(app));
  await app.init();
  const jobs = app.get(Jobs);
  const starter = config.server.role === 'worker' ? undefined : app.get(StarterWorkspace);
  await connections.underStartupLock(async () => {
    // Again, because only from here on does a rotation of the key see that this process runs.
    await requireSecretKey(connections, secrets);
    await app.get(CatalogSeed).seed();
    await app.get(PromptSeed).seed();
    await app.get(TierSeed).seed();
    await app.get(MarketplaceSeed).seed();
  });
  await jobs.start();
  try {
    if (starter) await connections.underStartupLock(() => starter.seed());
    await app.listen(config.server.port, config.server.host).catch((cause: unknown) => {
      throw cannotListen(config.server, cause);
    });
    const address = app.get(PublicAddress).urlOf();
    console.log(banner({ address, config, keys, starter: await starter?.describe() }));
    await stopped;
    logger.info({}, 'draining');
  } finally {
    // Requests are served meanwhile. A run accepted now is stored, and waits for the next worker.
    await jobs.drain();
    await close(app);
    await Promise.all([connections.close(), telemetry.close()]);
  }
}
