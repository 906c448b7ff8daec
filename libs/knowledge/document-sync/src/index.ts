export { CloudSyncModule } from './cloud-sync.module.js';
