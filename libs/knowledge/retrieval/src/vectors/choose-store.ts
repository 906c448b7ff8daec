import type { FactoryProvider } from '@nestjs/common';
import { Config } from '#platform/config';
import { Connections, Database } from '#platform/database';
import { Logger } from '#platform/observability';
import { ExternalStoreRegistry } from '#tenancy/workspaces';
import { ExactScan } from './exact-scan.js';
import { HnswIndexes } from './hnsw-indexes.js';
import { Pgvector } from './pgvector.js';
import { S3Vectors } from './s3-vectors.js';
import { VectorStore } from './vector-store.js';

export const CHOSEN_VECTOR_STORE: FactoryProvider<VectorStore> = {
  provide: VectorStore,
  inject: [Config, Database, ExternalStoreRegistry, Logger, Connections],
  useFactory(
    config: Config,
    database: Database,
    externalStores: ExternalStoreRegistry,
    logger: Logger,
    pool: Connections,
  ) {
    const { storage, retrieval } = config;
    if (!storage.vectors) {
      // The embedded Postgres has no pgvector.
      if (config.database.url === undefined) return new ExactScan(database);
      return new Pgvector(database, new HnswIndexes(pool, logger), retrieval.exactScanLimit);
    }
    const store = new S3Vectors(storage.vectors, database, logger);
    externalStores.register({ eraseWorkspace: () => store.bucket.removeAll() });
    return store;
  },
};
