import { Module } from '@nestjs/common';
import { ComposioModule } from '#integrations/composio';
import { DocumentsModule } from '#knowledge/documents';
import { OutboundModule } from '#platform/outbound';
import { QueueModule } from '#platform/queue';
import { WorkspacesModule } from '#tenancy/workspaces';
import { CloudSyncController } from './cloud-sync.controller.js';
import { CloudDriveClient } from './drives/cloud-drive-client.service.js';
import { DriveSource } from './drives/drive-source.service.js';
import { FileSyncService } from './file-sync.service.js';
import { SyncHistoryService } from './sync-history.service.js';
import { SyncSettingsService } from './sync-settings.service.js';
import { SyncProcessor } from './sync.processor.js';
import { WebPagesRepository } from './web/web-pages.repository.js';
import { WebSource } from './web/web-source.service.js';
import { WebSourcesController } from './web/web-sources.controller.js';
import { WebSourcesService } from './web/web-sources.service.js';

@Module({
  imports: [ComposioModule, DocumentsModule, OutboundModule, QueueModule, WorkspacesModule],
  controllers: [CloudSyncController, WebSourcesController],
  providers: [
    CloudDriveClient,
    FileSyncService,
    SyncHistoryService,
    SyncProcessor,
    SyncSettingsService,
    DriveSource,
    WebPagesRepository,
    WebSource,
    WebSourcesService,
  ],
})
export class DocumentSyncModule {}
