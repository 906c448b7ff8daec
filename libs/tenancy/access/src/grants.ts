import { currentContext, holdsRole, type Role } from '#platform/context';
import { ApiError } from '#platform/http';
import { covers } from './scopes.js';

/** Nobody grants more than they hold, or takes it from one who holds more. */
export function requireToHold(role: Role, deed: string): void {
  const held = currentContext().role;
  if (holdsRole(held, role)) return;
  throw new ApiError(
    'permission_denied',
    `To ${deed} with the role ${role} you need that role, and yours is ${held}.`,
  );
}

/** The guard checks the scope of a route's own area. This is for work that reaches into another. */
export function requireScopeTo(deed: string, scope: string): void {
  const { scopes } = currentContext();
  if (!scopes || covers(scopes, scope)) return;
  throw new ApiError('permission_denied', `To ${deed}, a key also needs the scope ${scope}.`);
}
