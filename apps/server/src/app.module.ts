import { type DynamicModule, Module } from '@nestjs/common';
import { ChatsModule } from '#channels/chats';
import { MarketplaceModule } from '#channels/marketplace';
import { McpServerModule } from '#channels/mcp-server';
import { OpenAiApiModule } from '#channels/openai-api';
import { DocumentSyncModule } from '#knowledge/document-sync';
import { TriggersModule } from '#orchestration/triggers';
import { Config } from '#platform/config';
import { ConnectionPool, DatabaseModule } from '#platform/database';
import { EventStreamService, PublicUrlService, StreamAuthorizerRegistry } from '#platform/http';
import { Logger, Telemetry } from '#platform/observability';
import { QueueModule } from '#platform/queue';
import { InstallationKeys, SecretBox } from '#platform/secrets';
import { AuditModule } from '#tenancy/audit';
import { AuthModule } from '#tenancy/auth';
import { SeedsModule } from '../../../seeds/index.js';
import { ConsoleController } from './console.controller.js';
import { DocsController } from './docs.controller.js';
import { HealthController } from './health.controller.js';
import { MetricsController } from './metrics.controller.js';

interface CoreServices {
  readonly config: Config;
  readonly keys: InstallationKeys;
  readonly logger: Logger;
  readonly connections: ConnectionPool;
  readonly telemetry: Telemetry;
}

/** The composition root. Each of these modules imports the lower ones that it needs. */
@Module({
  imports: [
    DatabaseModule,
    QueueModule,
    AuthModule,
    AuditModule,
    TriggersModule,
    ChatsModule,
    MarketplaceModule,
    McpServerModule,
    OpenAiApiModule,
    DocumentSyncModule,
    SeedsModule,
  ],
  controllers: [HealthController, MetricsController, DocsController, ConsoleController],
})
export class AppModule {
  /** Makes the services that were created before Nest injectable everywhere. */
  static forRoot({ config, keys, logger, connections, telemetry }: CoreServices): DynamicModule {
    const providers = [
      { provide: Config, useValue: config },
      { provide: InstallationKeys, useValue: keys },
      { provide: SecretBox, useValue: new SecretBox(keys.secretKey) },
      { provide: Logger, useValue: logger },
      { provide: ConnectionPool, useValue: connections },
      { provide: Telemetry, useValue: telemetry },
      EventStreamService,
      PublicUrlService,
      StreamAuthorizerRegistry,
    ];
    return { module: AppModule, global: true, providers, exports: providers };
  }
}
