import { Module } from '@nestjs/common';
import { CodeSandbox } from './code-sandbox.service.js';

@Module({ providers: [CodeSandbox], exports: [CodeSandbox] })
export class SandboxModule {}
