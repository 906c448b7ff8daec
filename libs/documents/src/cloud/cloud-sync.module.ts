import { Module } from '@nestjs/common';
import { ComposioModule } from '#composio';
import { OutboundModule } from '#outbound';
import { QueueModule } from '#queue';
import { WorkspacesModule } from '#workspaces';
import { DocumentsModule } from '../documents.module.js';
import { CloudSyncController } from './cloud-sync.controller.js';
import { CloudDrives } from './drives/cloud-drives.js';
import { FileMirror } from './file-mirror.js';
import { SyncHistory } from './sync-history.js';
import { SyncRunner } from './sync-runner.js';
import { SyncSettings } from './sync-settings.js';

@Module({
  imports: [ComposioModule, DocumentsModule, OutboundModule, QueueModule, WorkspacesModule],
  controllers: [CloudSyncController],
  providers: [CloudDrives, FileMirror, SyncHistory, SyncRunner, SyncSettings],
})
export class CloudSyncModule {}
