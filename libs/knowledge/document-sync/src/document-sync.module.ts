import { Module } from '@nestjs/common';
import { ComposioModule } from '#integrations/composio';
import { DocumentsModule } from '#knowledge/documents';
import { OutboundModule } from '#platform/outbound';
import { QueueModule } from '#platform/queue';
import { WorkspacesModule } from '#tenancy/workspaces';
import { CloudSyncController } from './cloud-sync.controller.js';
import { CloudDriveClient } from './drives/cloud-drive-client.service.js';
import { FileSyncService } from './file-sync.service.js';
import { SyncHistoryService } from './sync-history.service.js';
import { SyncSettingsService } from './sync-settings.service.js';
import { SyncProcessor } from './sync.processor.js';

@Module({
  imports: [ComposioModule, DocumentsModule, OutboundModule, QueueModule, WorkspacesModule],
  controllers: [CloudSyncController],
  providers: [
    CloudDriveClient,
    FileSyncService,
    SyncHistoryService,
    SyncProcessor,
    SyncSettingsService,
  ],
})
export class DocumentSyncModule {}
