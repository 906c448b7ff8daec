import { currentContext, hasRoleAtLeast, type Role } from '#platform/context';
import { ApiError } from '#platform/http';
import { scopesCover } from './scopes.js';

/**
 * Throws unless the caller has `role`. Nobody may grant a higher role, or change one who has it.
 */
export function requireRoleTo(role: Role, action: string): void {
  const held = currentContext().role;
  if (hasRoleAtLeast(held, role)) return;
  throw new ApiError(
    'permission_denied',
    `To ${action} with the role ${role} you need that role, and yours is ${held}.`,
  );
}

/** For work that also touches another area. The guard checks only the scope of the route's own. */
export function requireScopeTo(action: string, scope: string): void {
  const { scopes } = currentContext();
  if (!scopes || scopesCover(scopes, scope)) return;
  throw new ApiError('permission_denied', `To ${action}, a key also needs the scope ${scope}.`);
}
