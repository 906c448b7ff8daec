export { ApprovalGate } from './approval-gate.js';
export { ApproveRequestDto, RejectRequestDto } from './approval.dto.js';
export { Approval } from './approval.js';
export { ApprovalRepository } from './approval.repository.js';
export { ApprovalsModule } from './approvals.module.js';
export { ApprovalsService, requireMatchesSchema } from './approvals.service.js';
export { type DecisionListener, DecisionListenerRegistry } from './decision-listener.registry.js';
export { buildWakeIfDecidedSql, buildWakeJobSql, type WaitingJob } from './waiting-job.js';
