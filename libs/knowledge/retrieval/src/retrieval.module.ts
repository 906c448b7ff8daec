import { Module } from '@nestjs/common';
import { ModelsModule } from '#ai/models';
import { PromptsModule } from '#ai/prompts';
import { DocumentsModule } from '#knowledge/documents';
import { QueueModule } from '#platform/queue';
import { WorkspacesModule } from '#tenancy/workspaces';
import { DocumentSearchService } from './document-search.service.js';
import { QueryEnhancer } from './enhancing/query-enhancer.service.js';
import { HybridSearchService } from './hybrid-search.service.js';
import { CorpusStatsService } from './keywords/corpus-stats.service.js';
import { KeywordIndexProcessor } from './keywords/keyword-index.processor.js';
import { KeywordRebuildService } from './keywords/keyword-rebuild.across-workspaces.js';
import { KeywordSearchService } from './keywords/keyword-search.service.js';
import { PostingsRepository } from './keywords/postings.repository.js';
import { LocalModelsService } from './local-models/local-models.service.js';
import { PassagesRepository } from './passages.repository.js';
import { SearchController } from './search.controller.js';
import { VECTOR_STORE_PROVIDER } from './vectors/choose-store.js';
import { DocumentEmbedder } from './vectors/document-embedder.service.js';
import { EmbeddingProcessor } from './vectors/embedding.processor.js';
import { VectorRebuildService } from './vectors/vector-rebuild.across-workspaces.js';

@Module({
  imports: [DocumentsModule, ModelsModule, PromptsModule, QueueModule, WorkspacesModule],
  controllers: [SearchController],
  providers: [
    HybridSearchService,
    VECTOR_STORE_PROVIDER,
    DocumentEmbedder,
    DocumentSearchService,
    CorpusStatsService,
    KeywordIndexProcessor,
    KeywordRebuildService,
    KeywordSearchService,
    PostingsRepository,
    LocalModelsService,
    PassagesRepository,
    QueryEnhancer,
    EmbeddingProcessor,
    VectorRebuildService,
  ],
  exports: [DocumentSearchService],
})
export class RetrievalModule {}
