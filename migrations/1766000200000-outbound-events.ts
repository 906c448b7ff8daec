import { SqlMigration } from '#database';

export class OutboundEvents1766000200000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE webhook_endpoints (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id integer GENERATED ALWAYS AS IDENTITY,
      -- Many receivers put their token in the URL.
      url sealed NOT NULL,
      secret sealed NOT NULL,
      events text[] NOT NULL,
      enabled boolean NOT NULL,
      description text NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, id)
    );
    CALL isolate_by_workspace('webhook_endpoints');

    CREATE TABLE event_deliveries (
      workspace_id uuid,
      id bigint GENERATED ALWAYS AS IDENTITY,
      endpoint_id integer NOT NULL,
      event_id text NOT NULL,
      event_type text NOT NULL,
      -- The exact text that is signed and sent.
      payload text NOT NULL,
      status text NOT NULL DEFAULT 'pending',
      -- Since it was last asked for: the place in the schedule of retries.
      failures integer NOT NULL DEFAULT 0,
      attempts json NOT NULL DEFAULT '[]',
      created_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (id, workspace_id),
      FOREIGN KEY (workspace_id, endpoint_id) REFERENCES webhook_endpoints ON DELETE CASCADE
    );
    -- The condition is always true. It keeps look-ups by id on the primary key.
    CREATE INDEX ON event_deliveries (endpoint_id, workspace_id, id) WHERE endpoint_id IS NOT NULL;
    CALL isolate_by_workspace('event_deliveries');
    CALL add_job_columns('event_deliveries');
  `;
}
