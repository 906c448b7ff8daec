import { SqlMigration } from '#platform/database';

export class ExecutionLabels1767001702000 extends SqlMigration {
  readonly sql = `
    ALTER TABLE executions ADD labels json;
    CREATE INDEX ON executions (retry_of, workspace_id) WHERE retry_of IS NOT NULL;

    -- An index of executions.labels. Under row-level security, Postgres would not use a GIN index.
    CREATE TABLE execution_labels (
      workspace_id uuid,
      execution_id text COLLATE "C" NOT NULL,
      -- As a filter gives it: the name, a colon and the value.
      label text COLLATE "C" NOT NULL,
      PRIMARY KEY (execution_id, workspace_id, label),
      FOREIGN KEY (execution_id, workspace_id) REFERENCES executions ON DELETE CASCADE
    );
    CREATE INDEX ON execution_labels (label, workspace_id);
    CALL isolate_by_workspace('execution_labels');
    COMMENT ON TABLE execution_labels IS 'not exported';
  `;
}
