export { ApprovalGate } from './approval-gate.js';
export { ApproveDto, RejectDto } from './approval.dto.js';
export { Approval } from './approval.js';
export { ApprovalRepository } from './approval.repository.js';
export { ApprovalsModule } from './approvals.module.js';
export { ApprovalsService } from './approvals.service.js';
export { type DecisionListener, DecisionListenerRegistry } from './decision-listener.registry.js';
export { buildWakeIfDecidedSql, buildWakeJobSql, type WaitingJob } from './waiting-job.js';
