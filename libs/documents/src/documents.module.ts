import { Module } from '@nestjs/common';
import { QueueModule } from '#queue';
import { StorageModule } from '#storage';
import { WorkspacesModule } from '#workspaces';
import { DocumentProcessing } from './document-processing.js';
import { DocumentsController } from './documents.controller.js';
import { Documents } from './documents.js';

@Module({
  imports: [QueueModule, StorageModule, WorkspacesModule],
  controllers: [DocumentsController],
  providers: [Documents, DocumentProcessing],
  exports: [Documents, DocumentProcessing],
})
export class DocumentsModule {}
