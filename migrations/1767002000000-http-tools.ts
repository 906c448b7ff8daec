import { SqlMigration } from '#platform/database';

export class HttpTools1767002000000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE http_tools (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id integer GENERATED ALWAYS AS IDENTITY,
      name text COLLATE "C" NOT NULL,
      description text NOT NULL,
      input_schema json NOT NULL,
      request json NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, id),
      CONSTRAINT http_tools_name_unique UNIQUE (workspace_id, name)
    );
    CALL isolate_by_workspace('http_tools');

    ALTER TABLE agents
      ADD tool_rules json NOT NULL DEFAULT '{}',
      ADD lacks_tools boolean NOT NULL DEFAULT false;
  `;
}
