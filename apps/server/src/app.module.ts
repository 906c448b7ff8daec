import { type DynamicModule, Module } from '@nestjs/common';
import { ChatsModule } from '#chats';
import { Config } from '#config';
import { Connections, DatabaseModule } from '#database';
import { CloudSyncModule } from '#documents';
import { GatewayModule } from '#gateway';
import { EventStreams, PublicAddress } from '#http';
import { Logger } from '#logging';
import { McpModule } from '#mcp';
import { MarketplaceModule } from '#marketplace';
import { QueueModule } from '#queue';
import { InstallationKeys, SecretBox } from '#secrets';
import { Telemetry } from '#telemetry';
import { TriggersModule } from '#triggers';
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
    ];
    return { module: AppModule, global: true, providers, exports: providers };
  }
}
