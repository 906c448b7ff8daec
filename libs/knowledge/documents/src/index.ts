export { type DocumentRow, within } from './document.row.js';
export { DocumentView } from './document.view.js';
export { Documents } from './documents.js';
export { DocumentsModule } from './documents.module.js';
export {
  type Collection,
  DocumentIntake,
  fileTooLarge,
  MAX_FILE_BYTES,
  type StoredFile,
} from './intake/document-intake.js';
export { UPLOAD_FORM, Uploads } from './intake/uploads.js';
export {
  type PartIndex,
  PartIndexRegistry,
  type RetiredPart,
  type StoredPart,
} from './processing/part-index.registry.js';
export { Downloads, mediaTypeOf } from './reading/downloads.js';
export { TagsField, tagsIn } from './tags.js';
