export { CHUNKS_PER_PART, type Part } from './chunking/parts.js';
export { fileTypeOf, MEDIA_TYPES, typeNamedBy, UnsupportedFile } from './file-type.js';
export { firstCharacters } from './process/first-characters.js';
export { Readers } from './process/readers.js';
export { FILE_TYPES, type FileType, Unreadable } from './reading.js';
