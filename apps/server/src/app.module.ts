import { type DynamicModule, Module } from '@nestjs/common';
import { ChatsModule } from '#channels/chats';
import { MarketplaceModule } from '#channels/marketplace';
import { McpModule } from '#channels/mcp-server';
import { GatewayModule } from '#channels/openai-api';
import { CloudSyncModule } from '#knowledge/document-sync';
import { TriggersModule } from '#orchestration/triggers';
import { Config } from '#platform/config';
import { Connections, DatabaseModule } from '#platform/database';
import { EventStreams, PublicAddress, StreamAuthorizerRegistry } from '#platform/http';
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

interface Foundation {
  readonly config: Config;
  readonly keys: InstallationKeys;
  readonly logger: Logger;
  readonly connections: Connections;
  readonly telemetry: Telemetry;
}

/** The composition root. The ways in bring the libraries below them along. */
@Module({
  imports: [
    DatabaseModule,
    QueueModule,
    AuthModule,
    AuditModule,
    TriggersModule,
    ChatsModule,
    MarketplaceModule,
    McpModule,
    GatewayModule,
    CloudSyncModule,
    SeedsModule,
  ],
  controllers: [HealthController, MetricsController, DocsController, ConsoleController],
})
export class AppModule {
  /** What exists before Nest does can be injected anywhere. */
  static of({ config, keys, logger, connections, telemetry }: Foundation): DynamicModule {
    const providers = [
      { provide: Config, useValue: config },
      { provide: InstallationKeys, useValue: keys },
      { provide: SecretBox, useValue: new SecretBox(keys.secret) },
      { provide: Logger, useValue: logger },
      { provide: Connections, useValue: connections },
      { provide: Telemetry, useValue: telemetry },
      EventStreams,
      PublicAddress,
      StreamAuthorizerRegistry,
    ];
    return { module: AppModule, global: true, providers, exports: providers };
  }
}
