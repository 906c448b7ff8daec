import { SqlMigration } from '#database';

export class Traces1766000800000 extends SqlMigration {
  readonly sql = `
    ALTER TABLE executions ADD trace_parent text;
    COMMENT ON COLUMN executions.trace_parent IS 'not exported: a place in the operator''s traces';
  `;
}
