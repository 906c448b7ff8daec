export type { Chunk } from './chunking/chunk-text.js';
export { DocumentProcessing } from './document-processing.js';
export type { ChunkIndex } from './document-processing.js';
export { Documents } from './documents.js';
export { DocumentsModule } from './documents.module.js';
