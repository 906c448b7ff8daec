import { Module } from '@nestjs/common';
import { IdempotencyKeyRepository } from './idempotency-key.across-workspaces.js';
import { IdempotencyHook } from './idempotency.hook.js';

@Module({ providers: [IdempotencyKeyRepository, IdempotencyHook], exports: [IdempotencyHook] })
export class IdempotencyModule {}
