export {
  type Access,
  ACCESS,
  OperatorOnly,
  PlatformAdmin,
  Public,
  Requires,
} from './access.decorator.js';
export { Audited, AUDITED } from './audited.decorator.js';
export { type Admission, admissions } from './authorization.js';
export { requireScopeTo, requireToHold } from './grants.js';
export { covers, requireScope, scopeOf } from './scopes.js';
