import { SqlMigration } from '#database';

export class RemovedModels1767001820000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE removed_models (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      model text COLLATE "C" NOT NULL,
      removed_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, model)
    );
    CALL isolate_by_workspace('removed_models');
  `;
}
