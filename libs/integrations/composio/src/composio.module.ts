import { Module } from '@nestjs/common';
import { WorkspacesModule } from '#tenancy/workspaces';
import { AppConnections } from './app-connections.js';
import { ComposioApi } from './composio-api.js';
import { Composio } from './composio.js';
import { ConnectionListenerRegistry } from './connection-listener.registry.js';
import { ConnectionsController } from './connections.controller.js';

@Module({
  imports: [WorkspacesModule],
  controllers: [ConnectionsController],
  providers: [AppConnections, Composio, ComposioApi, ConnectionListenerRegistry],
  exports: [AppConnections, Composio, ConnectionListenerRegistry],
})
export class ComposioModule {}
