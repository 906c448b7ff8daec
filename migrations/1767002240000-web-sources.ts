import { SqlMigration } from '#database';

export class WebSources1767002240000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE web_sources (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id integer GENERATED ALWAYS AS IDENTITY,
      url text NOT NULL,
      include text[] NOT NULL,
      exclude text[] NOT NULL,
      metadata json NOT NULL,
      schedule text,
      max_pages integer NOT NULL,
      last_synced_at timestamptz,
      created_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, id)
    );
    CALL isolate_by_workspace('web_sources');

    CREATE TABLE web_pages (
      workspace_id uuid,
      source_id integer NOT NULL,
      url text NOT NULL,
      -- What tells that it is unchanged: its validators, its date in the sitemap, and its content's hash.
      version json NOT NULL,
      links text[] NOT NULL,
      sync_status text NOT NULL,
      error text,
      document_id integer,
      synced_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, source_id, url),
      FOREIGN KEY (workspace_id, source_id) REFERENCES web_sources ON DELETE CASCADE,
      FOREIGN KEY (workspace_id, document_id) REFERENCES documents ON DELETE SET NULL (document_id)
    );
    CREATE INDEX ON web_pages (document_id, workspace_id);
    COMMENT ON COLUMN web_pages.links IS 'not exported: a cache of the page';
    CALL isolate_by_workspace('web_pages');

    ALTER TABLE cloud_sync_jobs
      ALTER connection_id DROP NOT NULL,
      ADD source_id integer,
      ADD FOREIGN KEY (workspace_id, source_id) REFERENCES web_sources ON DELETE CASCADE,
      ADD CHECK (num_nonnulls(connection_id, source_id) = 1);
    CREATE UNIQUE INDEX ON cloud_sync_jobs (workspace_id, source_id) WHERE completed_at IS NULL;
    CREATE INDEX ON cloud_sync_jobs (source_id, workspace_id) WHERE source_id IS NOT NULL;
  `;
}
