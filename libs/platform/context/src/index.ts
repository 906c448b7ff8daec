export {
  type Actor,
  currentActorName,
  currentContext,
  currentWorkspaceId,
  enterContext,
  enterWithoutWorkspace,
  openContextSlot,
  outsideContext,
  type RequestContext,
  runAsSystem,
  runInContext,
} from './request-context.js';
export { holdsRole, type Role, ROLES } from './role.js';
