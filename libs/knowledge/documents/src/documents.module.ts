import { Module } from '@nestjs/common';
import { EventsModule } from '#integrations/outbound-webhooks';
import { QueueModule } from '#platform/queue';
import { StorageModule } from '#platform/storage';
import { WorkspacesModule } from '#tenancy/workspaces';
import { DocumentAnalytics } from './document-analytics.js';
import { DocumentsController } from './documents.controller.js';
import { Documents } from './documents.js';
import { DocumentIntake } from './intake/document-intake.js';
import { Uploads } from './intake/uploads.js';
import { DiscardedFiles } from './processing/discarded-files.js';
import { DocumentParts } from './processing/document-parts.js';
import { DocumentProcessing } from './processing/document-processing.js';
import { PartIndexRegistry } from './processing/part-index.registry.js';
import { DocumentTextController } from './reading/document-text.controller.js';
import { DocumentText } from './reading/document-text.js';
import { Downloads } from './reading/downloads.js';

const EXPORTED = [
  DocumentIntake,
  DocumentParts,
  Documents,
  DocumentText,
  Downloads,
  PartIndexRegistry,
  Uploads,
];

@Module({
  imports: [EventsModule, QueueModule, StorageModule, WorkspacesModule],
  controllers: [DocumentsController, DocumentTextController],
  providers: [...EXPORTED, DiscardedFiles, DocumentAnalytics, DocumentProcessing],
  exports: EXPORTED,
})
export class DocumentsModule {}
