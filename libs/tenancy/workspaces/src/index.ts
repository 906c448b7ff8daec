export { USER_ID } from './members/member.dto.js';
export { Member } from './members/member.entity.js';
export { Members, PRESENT } from './members/members.js';
export { WorkspaceAdministration } from './operator/workspace-administration.across-workspaces.js';
export { PlanLimits } from './plans/plan-limits.js';
export { Limits, limitsOf, type Subscription } from './plans/plans.js';
export { suspension, WorkspaceTerms } from './plans/workspace-terms.js';
export { SearchQuery } from './workspace.dto.js';
export { WorkspacesModule } from './workspaces.module.js';
