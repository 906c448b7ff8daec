import { Module } from '@nestjs/common';
import { StorageModule } from '#platform/storage';
import { AppConnections } from './app-connections.js';
import { ComposioApi } from './composio-api.js';
import { Composio } from './composio.js';
import { ConnectionsController } from './connections.controller.js';

@Module({
  imports: [StorageModule],
  controllers: [ConnectionsController],
  providers: [AppConnections, Composio, ComposioApi],
  exports: [AppConnections, Composio],
})
export class ComposioModule {}
