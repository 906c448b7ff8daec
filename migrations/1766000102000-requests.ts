import { SqlMigration } from '#database';

export class Requests1766000102000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE audit_log (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id bigint GENERATED ALWAYS AS IDENTITY,
      actor text NOT NULL,
      action text NOT NULL,
      summary text NOT NULL,
      resource_id text,
      details json NOT NULL,
      status smallint NOT NULL,
      request_id text NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, id)
    );
    CALL isolate_by_workspace('audit_log');
    REVOKE UPDATE, DELETE ON audit_log FROM galley_tenant;
    REVOKE UPDATE ON audit_log FROM galley_system;

    -- What was done to the installation. It outlives the workspaces that it names.
    CREATE TABLE platform_audit_log (LIKE audit_log INCLUDING DEFAULTS INCLUDING IDENTITY);
    ALTER TABLE platform_audit_log DROP workspace_id, ADD PRIMARY KEY (id);
    GRANT SELECT, INSERT ON platform_audit_log TO galley_system;

    CREATE TABLE idempotency_keys (
      key_digest digest PRIMARY KEY,
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      request_digest digest NOT NULL,
      -- The same for every attempt at the request, and new when the key is used again after a day.
      occasion uuid NOT NULL,
      -- The attempt that is under way, and until when it is known to be alive.
      attempt uuid NOT NULL,
      held_until timestamptz NOT NULL,
      answer sealed,
      expires_at timestamptz NOT NULL
    );
    CREATE INDEX ON idempotency_keys (expires_at);
    CREATE INDEX ON idempotency_keys (workspace_id);
    CALL isolate_by_workspace('idempotency_keys');
    -- The operator's requests are in no workspace, so no tenant sees their rows.
    ALTER TABLE idempotency_keys ALTER workspace_id DROP NOT NULL;
    COMMENT ON TABLE idempotency_keys IS 'not exported';

    -- Unlogged: counting waits for no disk, and a crash forgets one minute.
    CREATE UNLOGGED TABLE request_counts (
      workspace_id uuid PRIMARY KEY REFERENCES workspaces ON DELETE CASCADE,
      resets_at timestamptz NOT NULL,
      requests bigint NOT NULL
    ) WITH (fillfactor = 50);
    CALL isolate_by_workspace('request_counts');
    COMMENT ON TABLE request_counts IS 'not exported';
  `;
}
