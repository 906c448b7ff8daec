import { SqlMigration } from '#database';

export class Gateway1766000900000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE tiers (
      id text PRIMARY KEY,
      -- libs/gateway/src/tiers/tier.dto.ts gives the fields, and the default of each.
      terms jsonb NOT NULL
    );
    CREATE TABLE tier_providers (
      tier_id text REFERENCES tiers ON DELETE CASCADE,
      name text,
      base_url text NOT NULL,
      api_key sealed,
      models text[] NOT NULL,
      max_concurrent integer NOT NULL,
      PRIMARY KEY (tier_id, name)
    );
    GRANT SELECT, INSERT, UPDATE, DELETE ON tiers, tier_providers TO galley_system;
    INSERT INTO tiers VALUES ('default', '{}');

    CREATE TABLE endpoints (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id integer GENERATED ALWAYS AS IDENTITY,
      slug text NOT NULL,
      model text,
      -- No foreign key: once its agent is deleted, an endpoint says so.
      agent_id integer,
      tier text NOT NULL CONSTRAINT endpoints_tier_known REFERENCES tiers,
      cors json NOT NULL,
      is_active boolean NOT NULL DEFAULT true,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, id),
      CONSTRAINT endpoints_slug_unique UNIQUE (workspace_id, slug),
      CHECK ((model IS NULL) <> (agent_id IS NULL))
    );
    CALL isolate_by_workspace('endpoints');

    -- What has been drawn from each bucket, as of a moment. Losing it only fills the buckets.
    CREATE UNLOGGED TABLE rate_buckets (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      name text NOT NULL,
      requests float8 NOT NULL,
      tokens float8 NOT NULL,
      as_of timestamptz NOT NULL,
      admitted boolean NOT NULL,
      PRIMARY KEY (workspace_id, name)
    ) WITH (fillfactor = 50);
    CALL isolate_by_workspace('rate_buckets');
    COMMENT ON TABLE rate_buckets IS 'not exported: work in hand';

    CREATE TABLE tier_months (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      tier text NOT NULL,
      month date NOT NULL,
      tokens bigint NOT NULL,
      PRIMARY KEY (workspace_id, tier, month)
    );
    CALL isolate_by_workspace('tier_months');

    -- In the four tables below, endpoint_id is that of the endpoint that made the row, and seq orders lists.
    CREATE TABLE stored_completions (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id text COLLATE "C" NOT NULL,
      seq bigint GENERATED ALWAYS AS IDENTITY,
      endpoint_id integer,
      model text NOT NULL,
      metadata jsonb NOT NULL,
      messages json NOT NULL,
      completion json NOT NULL,
      expires_at timestamptz NOT NULL,
      PRIMARY KEY (id, workspace_id)
    );
    CREATE INDEX ON stored_completions (workspace_id, seq) WHERE seq > 0;
    CALL isolate_by_workspace('stored_completions');

    CREATE TABLE responses (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id text COLLATE "C" NOT NULL,
      seq bigint GENERATED ALWAYS AS IDENTITY,
      endpoint_id integer,
      input json NOT NULL,
      response json NOT NULL,
      -- Until a background response has run.
      request json,
      expires_at timestamptz NOT NULL,
      PRIMARY KEY (id, workspace_id)
    );
    CREATE INDEX ON responses (workspace_id, seq) WHERE seq > 0;
    CALL isolate_by_workspace('responses');
    CALL add_job_columns('responses');

    -- A file's job removes it, when it expires or has been deleted.
    CREATE TABLE gateway_files (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id text COLLATE "C" NOT NULL,
      seq bigint GENERATED ALWAYS AS IDENTITY,
      endpoint_id integer,
      filename text NOT NULL,
      purpose text NOT NULL,
      bytes bigint NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now(),
      expires_at timestamptz NOT NULL,
      PRIMARY KEY (id, workspace_id)
    );
    CREATE INDEX ON gateway_files (workspace_id, seq) WHERE seq > 0;
    CALL isolate_by_workspace('gateway_files');
    CALL add_job_columns('gateway_files');
    -- For backups. From when its job is taken, the store may no longer have the file.
    ALTER TABLE gateway_files ADD file_path text GENERATED ALWAYS AS (
      CASE WHEN due_at IS NOT NULL AND lease_token IS NULL THEN 'gateway/' || id END) STORED;

    CREATE TABLE batches (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id text COLLATE "C" NOT NULL,
      seq bigint GENERATED ALWAYS AS IDENTITY,
      endpoint_id integer,
      -- The scopes of the key that made it. Null: all.
      scopes text[],
      url text NOT NULL,
      input_file_id text NOT NULL,
      output_file_id text,
      error_file_id text,
      output_seconds integer NOT NULL,
      metadata json,
      status text NOT NULL DEFAULT 'validating',
      errors json,
      total integer NOT NULL DEFAULT 0,
      -- Set at its end. Until then the lines are counted.
      completed integer,
      failed integer,
      created_at timestamptz NOT NULL DEFAULT now(),
      deadline timestamptz NOT NULL DEFAULT now() + interval '24 hours',
      in_progress_at timestamptz,
      cancelling_at timestamptz,
      finalizing_at timestamptz,
      ended_at timestamptz,
      expires_at timestamptz NOT NULL DEFAULT now() + interval '90 days',
      PRIMARY KEY (id, workspace_id)
    );
    CREATE INDEX ON batches (workspace_id, seq) WHERE seq > 0;
    CALL isolate_by_workspace('batches');
    CALL add_job_columns('batches');

    CREATE TABLE batch_lines (
      workspace_id uuid,
      batch_id text COLLATE "C" NOT NULL,
      line integer NOT NULL,
      custom_id text NOT NULL,
      -- The request, and once the line is finished its line of the output.
      content text NOT NULL,
      succeeded boolean,
      PRIMARY KEY (batch_id, workspace_id, line),
      FOREIGN KEY (batch_id, workspace_id) REFERENCES batches ON DELETE CASCADE
    );
    CALL isolate_by_workspace('batch_lines');
    COMMENT ON TABLE batch_lines IS 'not exported: work in hand';
  `;
}
