import { Global, Module } from '@nestjs/common';
import { AcrossWorkspaces, Database } from './database.js';
import { Signals } from './signals.js';
import { Caches } from './workspace-cache.js';

const services = [Database, AcrossWorkspaces, Signals, Caches];

@Global()
@Module({ providers: services, exports: services })
export class DatabaseModule {}
