export { DocumentSearch } from './document-search.js';
export { RetrievalModule } from './retrieval.module.js';
export { SearchResult } from './search.view.js';
export { grantFor, PGVECTOR, type PgvectorExtension } from './vectors/pgvector-extension.js';
export { FORGET_S3_VECTORS } from './vectors/s3-vectors.js';
export { VectorBucket } from './vectors/vector-bucket.js';
