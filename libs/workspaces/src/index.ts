export { OperatorOnly, PlatformAdmin, Public, Requires } from './access/access.js';
export { PlanLimits } from './plans/plan-limits.js';
export { WorkspaceAdministration } from './workspace-administration.across-workspaces.js';
export { WorkspacesModule } from './workspaces.module.js';
export { WorkspaceTerms } from './plans/workspace-terms.js';
export type { Limits } from './plans/plans.js';
