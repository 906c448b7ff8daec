import { SqlMigration } from '#database';

export class CloudSync1766000401000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE cloud_sync_settings (
      workspace_id uuid,
      connection_id integer NOT NULL,
      app text NOT NULL,
      root_folder text NOT NULL,
      sync_interval_minutes integer,
      tags text[] NOT NULL DEFAULT '{}',
      last_synced_at timestamptz,
      PRIMARY KEY (workspace_id, connection_id),
      FOREIGN KEY (workspace_id, connection_id) REFERENCES app_connections ON DELETE CASCADE
    );
    CALL isolate_by_workspace('cloud_sync_settings');

    -- A connection's next sync is here too, as 'scheduled'. That row is all there is to a schedule.
    CREATE TABLE cloud_sync_jobs (
      workspace_id uuid,
      id integer GENERATED ALWAYS AS IDENTITY,
      connection_id integer NOT NULL,
      trigger text NOT NULL,
      status text NOT NULL,
      attempts integer NOT NULL DEFAULT 0,
      counts json NOT NULL DEFAULT '{}',
      error text,
      started_at timestamptz,
      completed_at timestamptz,
      PRIMARY KEY (workspace_id, id),
      FOREIGN KEY (workspace_id, connection_id) REFERENCES cloud_sync_settings ON DELETE CASCADE
    );
    CREATE UNIQUE INDEX ON cloud_sync_jobs (workspace_id, connection_id) WHERE completed_at IS NULL;
    CALL isolate_by_workspace('cloud_sync_jobs');
    CALL add_job_columns('cloud_sync_jobs');

    CREATE TABLE cloud_files (
      workspace_id uuid,
      connection_id integer NOT NULL,
      external_file_id text NOT NULL,
      path text NOT NULL,
      -- Changes whenever the file does.
      version text NOT NULL,
      sync_status text NOT NULL,
      error text,
      document_id integer,
      synced_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, connection_id, external_file_id),
      FOREIGN KEY (workspace_id, connection_id) REFERENCES cloud_sync_settings ON DELETE CASCADE,
      FOREIGN KEY (workspace_id, document_id) REFERENCES documents ON DELETE SET NULL (document_id)
    );
    CREATE INDEX ON cloud_files (document_id, workspace_id);
    CALL isolate_by_workspace('cloud_files');
  `;
}
