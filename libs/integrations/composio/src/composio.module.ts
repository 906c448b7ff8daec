import { Module } from '@nestjs/common';
import { WorkspacesModule } from '#tenancy/workspaces';
import { AppConnectionsController } from './app-connections.controller.js';
import { AppConnectionsService } from './app-connections.service.js';
import { ComposioHttpClient } from './composio-http-client.service.js';
import { ComposioService } from './composio.service.js';
import { ConnectionListenerRegistry } from './connection-listener.registry.js';

@Module({
  imports: [WorkspacesModule],
  controllers: [AppConnectionsController],
  providers: [
    AppConnectionsService,
    ComposioService,
    ComposioHttpClient,
    ConnectionListenerRegistry,
  ],
  exports: [AppConnectionsService, ComposioService, ConnectionListenerRegistry],
})
export class ComposioModule {}
