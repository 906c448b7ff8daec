import { currentContext, holdsRole, type Role } from '#context';
import { ApiError } from '#http';

/** Nobody grants more than they hold, or takes it from one who holds more. */
export function requireToHold(role: Role, deed: string): void {
  const held = currentContext().role;
  if (holdsRole(held, role)) return;
  throw new ApiError(
    'permission_denied',
    `To ${deed} with the role ${role} you need that role, and yours is ${held}.`,
  );
}
