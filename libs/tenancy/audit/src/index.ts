export { platformAuditStatement } from './audit-log.repository.js';
export { AuditModule } from './audit.module.js';
