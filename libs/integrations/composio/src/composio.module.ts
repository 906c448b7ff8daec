import { Module } from '@nestjs/common';
import { WorkspacesModule } from '#tenancy/workspaces';
import { AppConnectionsService } from './app-connections.service.js';
import { ComposioHttpClient } from './composio-http-client.service.js';
import { ComposioService } from './composio.service.js';
import { ConnectionListenerRegistry } from './connection-listener.registry.js';
import { ConnectionsController } from './connections.controller.js';

@Module({
  imports: [WorkspacesModule],
  controllers: [ConnectionsController],
  providers: [
    AppConnectionsService,
    ComposioService,
    ComposioHttpClient,
    ConnectionListenerRegistry,
  ],
  exports: [AppConnectionsService, ComposioService, ConnectionListenerRegistry],
})
export class ComposioModule {}
