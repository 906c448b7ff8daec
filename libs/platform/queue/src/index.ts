export { FairScheduler } from './fair-scheduler.js';
export type { JobRow } from './job-kind.js';
export { JobQueue, type SlotReservation } from './job-queue.js';
export { JobService } from './job.service.js';
export {
  isNoRowChanged,
  type JobContinuation,
  Lease,
  LeaseLostError,
  requireRowChanged,
} from './lease.js';
export { QueueModule } from './queue.module.js';
export { RetentionService } from './retention.across-workspaces.js';
export { WakeUpService } from './wake-up.service.js';
