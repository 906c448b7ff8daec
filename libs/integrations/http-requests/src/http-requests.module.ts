import { Module } from '@nestjs/common';
import { OutboundModule } from '#platform/outbound';
import { HttpRequestSender } from './http-request-sender.service.js';
import { SecretsController } from './secrets/secrets.controller.js';
import { WorkspaceSecretsService } from './secrets/workspace-secrets.service.js';

@Module({
  imports: [OutboundModule],
  controllers: [SecretsController],
  providers: [HttpRequestSender, WorkspaceSecretsService],
  exports: [HttpRequestSender, WorkspaceSecretsService],
})
export class HttpRequestsModule {}
