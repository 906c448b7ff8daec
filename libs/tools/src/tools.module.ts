import { Module } from '@nestjs/common';
import { RetrievalModule } from '#retrieval';
import { SearchDocumentsTool } from './search-documents.tool.js';
import { Toolbox } from './toolbox.js';

@Module({
  imports: [RetrievalModule],
  providers: [Toolbox, SearchDocumentsTool],
  exports: [Toolbox],
})
export class ToolsModule {}
