export { DocumentSyncModule } from './document-sync.module.js';
