import { Module } from '@nestjs/common';
import { ModelsModule } from '#ai/models';
import { PromptsModule } from '#ai/prompts';
import { DocumentsModule } from '#knowledge/documents';
import { QueueModule } from '#platform/queue';
import { WorkspacesModule } from '#tenancy/workspaces';
import { Candidates } from './candidates.js';
import { DocumentSearch } from './document-search.js';
import { QueryEnhancer } from './enhancing/query-enhancer.js';
import { KeywordIndex } from './keywords/keyword-index.js';
import { Passages } from './passages.js';
import { SearchController } from './search.controller.js';
import { CHOSEN_VECTOR_STORE } from './vectors/choose-store.js';
import { DocumentEmbedder } from './vectors/document-embedder.js';
import { VectorIndex } from './vectors/vector-index.js';
import { VectorRebuild } from './vectors/vector-rebuild.across-workspaces.js';

@Module({
  imports: [DocumentsModule, ModelsModule, PromptsModule, QueueModule, WorkspacesModule],
  controllers: [SearchController],
  providers: [
    Candidates,
    CHOSEN_VECTOR_STORE,
    DocumentEmbedder,
    DocumentSearch,
    KeywordIndex,
    Passages,
    QueryEnhancer,
    VectorIndex,
    VectorRebuild,
  ],
  exports: [DocumentSearch],
})
export class RetrievalModule {}
