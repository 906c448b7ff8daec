import { Module } from '@nestjs/common';
import { FileStore } from './file-store.service.js';

@Module({ providers: [FileStore], exports: [FileStore] })
export class StorageModule {}
