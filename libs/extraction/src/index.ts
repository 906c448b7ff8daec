export { CHUNKS_PER_PART } from './chunking/parts.js';
export type { Chunk, Part } from './chunking/parts.js';
export { fileTypeOf, MEDIA_TYPES, typeNamedBy, UnsupportedFile } from './file-type.js';
export type { Batch } from './process/messages.js';
export { Readers } from './process/readers.js';
export { FILE_TYPES, Unreadable } from './reading.js';
export type { FileType, Findings } from './reading.js';
export { firstCharacters } from './process/first-characters.js';
