export { CHUNKS_PER_PART, type Part } from './chunking/parts.js';
export {
  detectFileType,
  fileTypeFromName,
  MEDIA_TYPES,
  UnsupportedFileError,
} from './file-type.js';
export { limitCharacters } from './process/limit-characters.js';
export { ReaderPool } from './process/reader-pool.js';
export { FILE_TYPES, type FileType, UnreadableFileError } from './reading.js';
