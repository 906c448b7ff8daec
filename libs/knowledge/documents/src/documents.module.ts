import { Module } from '@nestjs/common';
import { OutboundWebhooksModule } from '#integrations/outbound-webhooks';
import { QueueModule } from '#platform/queue';
import { StorageModule } from '#platform/storage';
import { WorkspacesModule } from '#tenancy/workspaces';
import { DocumentAnalyticsService } from './document-analytics.service.js';
import { DocumentPutController } from './document-put.controller.js';
import { DocumentsController } from './documents.controller.js';
import { DocumentsService } from './documents.service.js';
import { DocumentIntakeService } from './intake/document-intake.service.js';
import { DocumentPutService } from './intake/document-put.service.js';
import { DocumentUpdateService } from './intake/document-update.service.js';
import { DocumentUploadService } from './intake/document-upload.service.js';
import { AdminDocumentsController } from './operator/admin-documents.controller.js';
import { OutdatedDocumentsService } from './operator/outdated-documents.across-workspaces.js';
import { DocumentPartsRepository } from './processing/document-parts.repository.js';
import { DocumentProcessor } from './processing/document.processor.js';
import { FileDeletionProcessor } from './processing/file-deletion.processor.js';
import { PartIndexRegistry } from './processing/part-index.registry.js';
import { DocumentDownloadService } from './reading/document-download.service.js';
import { DocumentPagesService } from './reading/document-pages.service.js';
import { DocumentPreviewService } from './reading/document-preview.service.js';
import { DocumentTextController } from './reading/document-text.controller.js';
import { DocumentTextService } from './reading/document-text.service.js';

const EXPORTED = [
  DocumentIntakeService,
  DocumentPartsRepository,
  DocumentsService,
  DocumentTextService,
  DocumentPagesService,
  DocumentPreviewService,
  DocumentDownloadService,
  PartIndexRegistry,
  DocumentUpdateService,
  DocumentUploadService,
];

@Module({
  imports: [OutboundWebhooksModule, QueueModule, StorageModule, WorkspacesModule],
  controllers: [
    DocumentsController,
    DocumentPutController,
    DocumentTextController,
    AdminDocumentsController,
  ],
  providers: [
    ...EXPORTED,
    FileDeletionProcessor,
    DocumentAnalyticsService,
    DocumentProcessor,
    DocumentPutService,
    OutdatedDocumentsService,
  ],
  exports: EXPORTED,
})
export class DocumentsModule {}
