export { Housekeeping } from './housekeeping.across-workspaces.js';
export { Jobs } from './jobs.js';
export { JobQueue } from './job-queue.js';
export type { JobKind, JobRow } from './job-kind.js';
export { hasMovedOn, Lease, LeaseLost, required } from './lease.js';
export type { Next } from './lease.js';
export { QueueModule } from './queue.module.js';
export type { Reservation } from './job-queue.js';
export { WakeUps } from './wake-ups.js';
