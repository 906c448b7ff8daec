import { SqlMigration } from '#database';

export class Recipes1766000004000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE recipes (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id integer GENERATED ALWAYS AS IDENTITY,
      template_id text NOT NULL,
      name text NOT NULL,
      description text NOT NULL,
      version integer NOT NULL,
      agent_ids integer[] NOT NULL,
      is_system boolean NOT NULL DEFAULT false,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now(),
      -- A deleted recipe's row stays, because its runs and their history refer to its versions.
      deleted_at timestamptz,
      PRIMARY KEY (workspace_id, id)
    );
    CREATE UNIQUE INDEX recipes_template_id_unique ON recipes (workspace_id, template_id)
      WHERE deleted_at IS NULL;
    CALL isolate_by_workspace('recipes');

    CREATE TABLE recipe_versions (
      workspace_id uuid,
      recipe_id integer NOT NULL,
      version integer NOT NULL,
      name text NOT NULL,
      description text NOT NULL,
      -- json and not jsonb, here and wherever tenants' values go: it keeps key order and NUL.
      definition json NOT NULL,
      agent_ids integer[] NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, recipe_id, version),
      FOREIGN KEY (workspace_id, recipe_id) REFERENCES recipes ON DELETE CASCADE
    );
    CALL isolate_by_workspace('recipe_versions');
    REVOKE UPDATE, DELETE ON recipe_versions FROM galley_tenant;
  `;
}
