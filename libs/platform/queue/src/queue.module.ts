import { Module } from '@nestjs/common';
import { DueWork } from './due-work.across-workspaces.js';
import { Housekeeping } from './housekeeping.across-workspaces.js';
import { Jobs } from './jobs.js';
import { WakeUps } from './wake-ups.js';

@Module({
  providers: [Jobs, DueWork, Housekeeping, WakeUps],
  exports: [Jobs, Housekeeping, WakeUps],
})
export class QueueModule {}
