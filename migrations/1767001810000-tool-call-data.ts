import { SqlMigration } from '#database';

export class ToolCallData1767001810000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE tool_call_data (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      key text COLLATE "C" NOT NULL,
      data json NOT NULL,
      expires_at timestamptz NOT NULL,
      PRIMARY KEY (key, workspace_id)
    );
    CALL isolate_by_workspace('tool_call_data');
    COMMENT ON TABLE tool_call_data IS 'not exported: a cache of what providers want back';
  `;
}
