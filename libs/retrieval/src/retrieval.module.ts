import { Module } from '@nestjs/common';
import { DocumentsModule } from '#documents';
import { DocumentSearch } from './document-search.js';
import { KeywordIndex } from './keyword-index.js';
import { SearchController } from './search.controller.js';

@Module({
  imports: [DocumentsModule],
  controllers: [SearchController],
  providers: [DocumentSearch, KeywordIndex],
  exports: [DocumentSearch],
})
export class RetrievalModule {}
