import { SqlMigration } from '#platform/database';

export class Secrets1767001900000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE secrets (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      name text COLLATE "C" NOT NULL,
      value sealed NOT NULL,
      allowed_hosts text[] NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, name)
    );
    CALL isolate_by_workspace('secrets');
  `;
}
