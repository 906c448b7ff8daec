import { SqlMigration } from '#database';

export class Marketplace1766000700000 extends SqlMigration {
  readonly sql = `
    -- The approved version of each agent and recipe. Nothing here says whose it was.
    CREATE TABLE marketplace_items (
      id text PRIMARY KEY,
      type text NOT NULL,
      name text NOT NULL,
      description text NOT NULL,
      category text NOT NULL,
      icon text,
      tags text[] NOT NULL,
      version text NOT NULL,
      content json NOT NULL,
      updated_at timestamptz NOT NULL DEFAULT now()
    );
    GRANT SELECT ON marketplace_items TO galley_tenant;
    GRANT SELECT, INSERT, UPDATE, DELETE ON marketplace_items TO galley_system;

    -- A model's name that is in the catalog is no secret, so it may travel with an agent.
    GRANT SELECT ON model_catalog TO galley_tenant;

    CREATE SEQUENCE marketplace_item_numbers;
    GRANT USAGE ON marketplace_item_numbers TO galley_system;

    -- Apart from the items, because skills, plugins, models and tools can be featured too.
    CREATE TABLE marketplace_features (item_id text PRIMARY KEY);
    GRANT SELECT, INSERT, DELETE ON marketplace_features TO galley_system;

    -- Until it is approved, a version is a row of the workspace that submitted it.
    CREATE TABLE marketplace_submissions (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id integer GENERATED ALWAYS AS IDENTITY,
      item_id text NOT NULL,
      type text NOT NULL,
      source_id integer NOT NULL,
      name text NOT NULL,
      description text NOT NULL,
      category text NOT NULL,
      icon text,
      tags text[] NOT NULL,
      version text NOT NULL,
      -- Kept while it is pending or rejected.
      content json,
      status text NOT NULL DEFAULT 'pending'
        CHECK (status IN ('pending', 'approved', 'rejected', 'replaced', 'removed', 'withdrawn')),
      rejection_reason text,
      created_at timestamptz NOT NULL DEFAULT now(),
      reviewed_at timestamptz,
      PRIMARY KEY (workspace_id, id)
    );
    CREATE INDEX ON marketplace_submissions (item_id);
    CREATE UNIQUE INDEX ON marketplace_submissions (item_id) WHERE status = 'pending';
    CALL isolate_by_workspace('marketplace_submissions');
    -- A workspace that could write here could claim another's item, or change its own in review.
    REVOKE INSERT, UPDATE, DELETE ON marketplace_submissions FROM galley_tenant;

    -- Submissions are deleted only with their workspace, and its items go too. A foreign key
    -- would have to name the workspace in a table that every tenant reads.
    CREATE FUNCTION unlist_item() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
      DELETE FROM marketplace_items WHERE id = OLD.item_id;
      DELETE FROM marketplace_features WHERE item_id = OLD.item_id;
      RETURN NULL;
    END $$;
    CREATE TRIGGER unlist AFTER DELETE ON marketplace_submissions
      FOR EACH ROW EXECUTE FUNCTION unlist_item();

    -- It outlives its item and its copy, so it has a foreign key to neither.
    CREATE TABLE marketplace_installs (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id integer GENERATED ALWAYS AS IDENTITY,
      item_id text NOT NULL,
      type text NOT NULL,
      -- The workspace's agent or recipe. A plugin has none.
      copy_id integer,
      name text NOT NULL,
      version text,
      -- What an upgrade needs to know of the copy as it was made.
      baseline json,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, id)
    );
    CALL isolate_by_workspace('marketplace_installs');

    -- So that a list of items reads no workspace's rows. Only the trigger writes it.
    CREATE TABLE marketplace_install_counts (item_id text PRIMARY KEY, installs integer NOT NULL);
    GRANT SELECT ON marketplace_install_counts TO galley_system;
    CREATE FUNCTION count_install() RETURNS trigger LANGUAGE plpgsql
      SECURITY DEFINER SET search_path = pg_catalog, public, pg_temp AS $$
    BEGIN
      INSERT INTO marketplace_install_counts AS counted
      VALUES (coalesce(NEW.item_id, OLD.item_id), CASE TG_OP WHEN 'INSERT' THEN 1 ELSE -1 END)
      ON CONFLICT (item_id) DO UPDATE SET installs = counted.installs + excluded.installs;
      RETURN NULL;
    END $$;
    CREATE TRIGGER count AFTER INSERT OR DELETE ON marketplace_installs
      FOR EACH ROW EXECUTE FUNCTION count_install();
  `;
}
