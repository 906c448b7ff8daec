import { SqlMigration } from '#database';

export class Connections1766000300000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE app_connections (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id integer GENERATED ALWAYS AS IDENTITY,
      app text NOT NULL,
      account_id text NOT NULL,
      status text NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, id),
      UNIQUE (workspace_id, app)
    );
    CALL isolate_by_workspace('app_connections');
  `;
}
