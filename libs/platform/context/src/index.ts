export {
  type Actor,
  currentActorName,
  currentContext,
  currentWorkspaceId,
  enterContext,
  enterPlatformContext,
  openContextSlot,
  type RequestContext,
  runAsSystem,
  runInContext,
  runOutsideContext,
} from './request-context.js';
export { hasRoleAtLeast, type Role, ROLES } from './role.js';
