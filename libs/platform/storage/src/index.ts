export { awsOptionsOf } from './aws-options.js';
export { FileTooLarge, MissingFile } from './failures.js';
export { FileStore } from './file-store.js';
export type { LocalFile } from './scratch-files.js';
export { StorageModule } from './storage.module.js';
