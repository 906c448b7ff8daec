import { Module } from '@nestjs/common';
import { Claims } from './claims.across-workspaces.js';
import { Idempotency } from './idempotency.js';

@Module({ providers: [Claims, Idempotency], exports: [Idempotency] })
export class IdempotencyModule {}
