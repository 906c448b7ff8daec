import { Module } from '@nestjs/common';
import { OutboundWebhooksModule } from '#integrations/outbound-webhooks';
import { ApprovalRepository } from './approval.repository.js';
import { ApprovalsController } from './approvals.controller.js';
import { ApprovalsService } from './approvals.service.js';
import { DecisionListenerRegistry } from './decision-listener.registry.js';

@Module({
  imports: [OutboundWebhooksModule],
  controllers: [ApprovalsController],
  providers: [ApprovalRepository, ApprovalsService, DecisionListenerRegistry],
  exports: [ApprovalRepository, ApprovalsService, DecisionListenerRegistry],
})
export class ApprovalsModule {}
