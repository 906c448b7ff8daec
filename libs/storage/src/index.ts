export { FileStore } from './file-store.js';
export { StorageModule } from './storage.module.js';
