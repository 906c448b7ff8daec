export { OperatorOnly, PlatformAdmin, Public, Requires } from './access/access.js';
export { requireScopeTo } from './access/grants.js';
export { platformAuditEntry } from './audit/audit-table.js';
export { Audited } from './audit/audited.js';
export { Occasion } from './idempotency/idempotency.js';
export {
  keyCheckFor,
  opensKeyCheck,
  requireSecretKey,
  storedKeyCheck,
} from './operator/secret-key-check.across-workspaces.js';
export { WorkspaceAdministration } from './operator/workspace-administration.across-workspaces.js';
export { PlanLimits } from './plans/plan-limits.js';
export type { Limits } from './plans/plans.js';
export { WorkspaceTerms } from './plans/workspace-terms.js';
export { WorkspacesModule } from './workspaces.module.js';
export { covers } from './keys/scopes.js';
