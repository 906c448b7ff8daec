import type { FactoryProvider } from '@nestjs/common';
import { Config } from '#config';
import { Database } from '#database';
import { Logger } from '#logging';
import { FileStore } from '#storage';
import { ExactScan } from './exact-scan.js';
import { S3Vectors } from './s3-vectors.js';
import { VectorStore } from './vector-store.js';

export const CHOSEN_VECTOR_STORE: FactoryProvider<VectorStore> = {
  provide: VectorStore,
  inject: [Config, Database, FileStore, Logger],
  useFactory({ storage }: Config, database: Database, files: FileStore, logger: Logger) {
    if (!storage.vectors) return new ExactScan(database);
    const store = new S3Vectors(storage.vectors, database, logger);
    files.alsoErase(() => store.removeAll());
    return store;
  },
};
