export { awsClientOptions } from './aws-options.js';
export { FileTooLargeError, MissingFileError } from './failures.js';
export { FileStore } from './file-store.service.js';
export { StorageModule } from './storage.module.js';
export type { TempFile } from './temp-file-store.js';
