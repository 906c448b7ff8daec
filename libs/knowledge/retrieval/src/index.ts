export { DocumentSearchService } from './document-search.service.js';
export { RetrievalModule } from './retrieval.module.js';
export { SearchResult } from './search.view.js';
export { grantFor, PGVECTOR, type PgvectorExtension } from './vectors/pgvector-extension.js';
export { FORGET_S3_VECTORS } from './vectors/s3-vector-store.js';
export { S3VectorsClient } from './vectors/s3-vectors-client.js';
