import { Module } from '@nestjs/common';
import { ComposioModule } from '#integrations/composio';
import { DocumentsModule } from '#knowledge/documents';
import { OutboundModule } from '#platform/outbound';
import { QueueModule } from '#platform/queue';
import { WorkspacesModule } from '#tenancy/workspaces';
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
