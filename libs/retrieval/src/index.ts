export { DocumentSearch } from './document-search.js';
export { RetrievalModule } from './retrieval.module.js';
export { SearchResult } from './search.view.js';
export { SearchQuery } from './search.dto.js';
export { grantFor, PGVECTOR } from './vectors/pgvector-extension.js';
export type { PgvectorExtension } from './vectors/pgvector-extension.js';
export { VectorBucket } from './vectors/vector-bucket.js';
export { FORGET_S3_VECTORS } from './vectors/s3-vectors.js';
