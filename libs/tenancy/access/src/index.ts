export {
  type Access,
  ACCESS,
  OperatorOnly,
  PlatformAdmin,
  Public,
  Requires,
} from './access.decorator.js';
export { Audited, AUDITED } from './audited.decorator.js';
export { type Authorization, authorizations } from './authorization.js';
export { requireRoleTo, requireScopeTo } from './grants.js';
export { MCP_CONNECT, requireScope, scopeOf, scopesCover } from './scopes.js';
