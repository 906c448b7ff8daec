import type { FactoryProvider } from '@nestjs/common';
import { Config } from '#platform/config';
import { ConnectionPool, Database } from '#platform/database';
import { Logger } from '#platform/observability';
import { ExternalStoreRegistry } from '#tenancy/workspaces';
import { ExactScanVectorStore } from './exact-scan-vector-store.js';
import { HnswIndexBuilder } from './hnsw-index-builder.js';
import { PgvectorStore } from './pgvector-store.js';
import { S3VectorStore } from './s3-vector-store.js';
import { VectorStore } from './vector-store.js';

export const VECTOR_STORE_PROVIDER: FactoryProvider<VectorStore> = {
  provide: VectorStore,
  inject: [Config, Database, ExternalStoreRegistry, Logger, ConnectionPool],
  useFactory(
    config: Config,
    database: Database,
    externalStores: ExternalStoreRegistry,
    logger: Logger,
    pool: ConnectionPool,
  ) {
    const { storage, retrieval } = config;
    if (!storage.vectors) {
      // The embedded Postgres has no pgvector.
      if (config.database.url === undefined) return new ExactScanVectorStore(database);
      return new PgvectorStore(
        database,
        new HnswIndexBuilder(pool, logger),
        retrieval.exactScanLimit,
      );
    }
    const store = new S3VectorStore(storage.vectors, database, logger);
    externalStores.register({ eraseWorkspace: () => store.bucket.removeAll() });
    return store;
  },
};
