export { platformAuditEntry } from './audit-table.js';
export { AuditModule } from './audit.module.js';
