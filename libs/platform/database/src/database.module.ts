import { Global, Module } from '@nestjs/common';
import { AcrossWorkspaces, Database } from './database.service.js';
import { PubSub } from './pub-sub.service.js';
import { WorkspaceCacheFactory } from './workspace-cache-factory.service.js';

const services = [Database, AcrossWorkspaces, PubSub, WorkspaceCacheFactory];

@Global()
@Module({ providers: services, exports: services })
export class DatabaseModule {}
