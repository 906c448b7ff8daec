export { ROLES, holdsRole } from './role.js';
export type { Role } from './role.js';
export {
  currentActorName,
  currentContext,
  currentWorkspaceId,
  enterContext,
  enterWithoutWorkspace,
  openContextSlot,
  outsideContext,
  runAsSystem,
  runInContext,
} from './request-context.js';
export type { Actor, RequestContext } from './request-context.js';
