export { type DocumentRow, inCollection } from './document.row.js';
export { DocumentView } from './document.view.js';
export { DocumentsModule } from './documents.module.js';
export { DocumentsService } from './documents.service.js';
export {
  type DocumentCollection,
  DocumentIntakeService,
  fileTooLarge,
  MAX_FILE_BYTES,
  type StoredFile,
} from './intake/document-intake.service.js';
export { DocumentUpdateService } from './intake/document-update.service.js';
export { DocumentUploadService, UPLOAD_FORM } from './intake/document-upload.service.js';
export {
  type DocumentFilter,
  FILTER_DESCRIPTION,
  matchesFilters,
  parseFilter,
} from './metadata/filter.js';
export { checkMetadata, type Metadata } from './metadata/metadata.js';
export {
  type PartIndex,
  PartIndexRegistry,
  type RetiredPart,
  type StoredPart,
} from './processing/part-index.registry.js';
export { DocumentDownloadService, mediaTypeOf } from './reading/document-download.service.js';
export {
  DocumentPagesService,
  READ_PAGE_PROPERTIES,
  splitToolArguments,
  type TextPage,
} from './reading/document-pages.service.js';
export { DocumentPreviewService, isPicture } from './reading/document-preview.service.js';
export { DocumentTextService } from './reading/document-text.service.js';
export { parseTags, TagsField } from './tags.js';
