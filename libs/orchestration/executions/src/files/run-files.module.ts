import { Module } from '@nestjs/common';
import { QueueModule } from '#platform/queue';
import { StorageModule } from '#platform/storage';
import { RunFileReader } from './run-file-reader.service.js';
import { RunFileRepository } from './run-file.repository.js';
import { RunFilesController } from './run-files.controller.js';
import { RunFilesService } from './run-files.service.js';

@Module({
  imports: [QueueModule, StorageModule],
  controllers: [RunFilesController],
  providers: [RunFileReader, RunFileRepository, RunFilesService],
  exports: [RunFilesService],
})
export class RunFilesModule {}
