export { OperatorOnly, Public, Requires } from './access/access.js';
export { PlanLimits } from './plans/plan-limits.js';
export { WorkspaceAdministration } from './workspace-administration.across-workspaces.js';
export { WorkspacesModule } from './workspaces.module.js';
