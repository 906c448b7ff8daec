export { CHUNKS_PER_PART, type Part, PARTS_PER_BATCH } from './chunking/parts.js';
export {
  detectFileType,
  fileTypeFromName,
  MEDIA_TYPES,
  UnsupportedFileError,
} from './file-type.js';
export { FileReaderPool } from './process/file-reader-pool.js';
export { limitCharacters } from './process/limit-characters.js';
export type { Sitemap, WebPage } from './process/messages.js';
export { FILE_TYPES, type FileType, READER_VERSION, UnreadableFileError } from './reading.js';
