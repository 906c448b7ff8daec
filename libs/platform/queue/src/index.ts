export { Housekeeping } from './housekeeping.across-workspaces.js';
export type { JobRow } from './job-kind.js';
export { JobQueue, type Reservation } from './job-queue.js';
export { Jobs } from './jobs.js';
export { hasMovedOn, Lease, LeaseLost, type Next, required } from './lease.js';
export { QueueModule } from './queue.module.js';
export { WakeUps } from './wake-ups.js';
