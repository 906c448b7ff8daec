import { SqlMigration } from '#database';

export class Agents1766000003000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE agents (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id integer GENERATED ALWAYS AS IDENTITY,
      name text NOT NULL,
      agent_type text NOT NULL,
      description text NOT NULL DEFAULT '',
      status text NOT NULL DEFAULT 'inactive',
      tags text[] NOT NULL DEFAULT '{}',
      configuration json NOT NULL DEFAULT '{}',
      persona json,
      model_config json NOT NULL DEFAULT '{}',
      tools text[] NOT NULL DEFAULT '{}',
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, id),
      CONSTRAINT agents_name_unique UNIQUE (workspace_id, name)
    );
    CALL isolate_by_workspace('agents');
  `;
}
