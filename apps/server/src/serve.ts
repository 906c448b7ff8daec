import 'reflect-metadata';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import type { Config } from '#platform/config';
import { requireSecretKey } from '#platform/database';
import { buildOpenApiDocument, createHttpApp, PublicUrlService } from '#platform/http';
import { addTelemetryHooks, type Logger, Telemetry } from '#platform/observability';
import { JobService } from '#platform/queue';
import { type InstallationKeys, SecretBox } from '#platform/secrets';
import {
  CatalogSeeder,
  MarketplaceSeeder,
  PromptSeeder,
  StarterWorkspaceSeeder,
  TierSeeder,
} from '../../../seeds/index.js';
import { AppModule } from './app.module.js';
import { banner } from './banner.js';
import { DocsController } from './docs.controller.js';
import { openDatabase } from './open-database.js';
import { toOperationId } from './operation-ids.js';
import { cannotListen } from './port.js';

const LAST_REQUESTS_MILLISECONDS = 5000;

interface Installation {
  readonly config: Config;
  readonly keys: InstallationKeys;
  readonly logger: Logger;
  readonly databaseUrl: string;
}

/** Closes the server. Idle keep-alive connections are closed too, or Node would wait for them. */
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
  const secrets = new SecretBox(keys.secretKey);
  await connections.withStartupLock(async () => {
    await connections.migrations.apply();
    await requireSecretKey(connections, secrets);
  });

  const telemetry = await Telemetry.start(config, logger);
  const app = await createHttpApp(
    AppModule.forRoot({ config, keys, logger, connections, telemetry }),
    config,
    logger,
  );
  addTelemetryHooks(app.getHttpAdapter().getInstance(), telemetry);
  app.get(DocsController).setDocumentFactory(() => buildOpenApiDocument(app, toOperationId));
  await app.init();
  const jobs = app.get(JobService);
  const starter = config.server.role === 'worker' ? undefined : app.get(StarterWorkspaceSeeder);
  await connections.withStartupLock(async () => {
    // Checked again, because a key rotation can see that this process runs only from here on.
    await requireSecretKey(connections, secrets);
    await app.get(CatalogSeeder).seed();
    await app.get(PromptSeeder).seed();
    await app.get(TierSeeder).seed();
    await app.get(MarketplaceSeeder).seed();
  });
  await jobs.start();
  try {
    if (starter) await connections.withStartupLock(() => starter.seed());
    await app.listen(config.server.port, config.server.host).catch((cause: unknown) => {
      throw cannotListen(config.server, cause);
    });
    const address = app.get(PublicUrlService).toPublicUrl();
    console.log(banner({ address, config, keys, starter: await starter?.getStarterDetails() }));
    await stopped;
    logger.info({}, 'draining');
  } finally {
    // Requests are served meanwhile. A run accepted now is stored, and waits for the next worker.
    await jobs.drain();
    await close(app);
    await Promise.all([connections.close(), telemetry.close()]);
  }
}
