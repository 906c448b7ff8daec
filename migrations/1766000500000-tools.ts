import { SqlMigration } from '#database';

export class Tools1766000500000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE mcp_servers (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id integer GENERATED ALWAYS AS IDENTITY,
      name text NOT NULL,
      url sealed NOT NULL,
      origin text NOT NULL,
      headers sealed NOT NULL,
      header_names text[] NOT NULL,
      tools json NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, id),
      CONSTRAINT mcp_servers_name_unique UNIQUE (workspace_id, name)
    );
    CALL isolate_by_workspace('mcp_servers');

    CREATE TABLE patterns (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id integer GENERATED ALWAYS AS IDENTITY,
      name text NOT NULL,
      description text NOT NULL DEFAULT '',
      instructions text NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, id),
      CONSTRAINT patterns_name_unique UNIQUE (workspace_id, name)
    );
    CALL isolate_by_workspace('patterns');

    CREATE TABLE skills (
      id text PRIMARY KEY,
      description text NOT NULL,
      instructions text NOT NULL,
      source text NOT NULL,
      commit text NOT NULL,
      updated_at timestamptz NOT NULL DEFAULT now()
    );
    CREATE TABLE skill_files (
      skill_id text REFERENCES skills ON DELETE CASCADE,
      path text,
      content text NOT NULL,
      PRIMARY KEY (skill_id, path)
    );
    CREATE TABLE plugins (
      id text PRIMARY KEY,
      name text NOT NULL,
      description text NOT NULL,
      instructions text NOT NULL,
      skills text[] NOT NULL,
      tools text[] NOT NULL
    );
    GRANT SELECT ON skills, skill_files, plugins TO galley_tenant;
    GRANT SELECT, INSERT, UPDATE, DELETE ON skills, skill_files, plugins TO galley_system;

    CREATE TABLE enabled_plugins (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      plugin_id text REFERENCES plugins ON DELETE CASCADE,
      created_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, plugin_id)
    );
    CALL isolate_by_workspace('enabled_plugins');

    ALTER TABLE agents
      ADD skills text[] NOT NULL DEFAULT '{}',
      ADD plugins text[] NOT NULL DEFAULT '{}',
      ADD patterns integer[] NOT NULL DEFAULT '{}';
  `;
}
