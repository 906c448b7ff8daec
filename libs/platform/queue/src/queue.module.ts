import { Module } from '@nestjs/common';
import { DueJobsRepository } from './due-jobs.across-workspaces.js';
import { JobService } from './job.service.js';
import { RetentionService } from './retention.across-workspaces.js';
import { WakeUpService } from './wake-up.service.js';

@Module({
  providers: [JobService, DueJobsRepository, RetentionService, WakeUpService],
  exports: [JobService, RetentionService, WakeUpService],
})
export class QueueModule {}
