import { SqlMigration } from '#database';

export class Triggers1766000301000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE recipe_webhooks (
      workspace_id uuid,
      recipe_id integer NOT NULL,
      webhook_id sealed NOT NULL,
      webhook_digest digest NOT NULL UNIQUE,
      enabled boolean NOT NULL DEFAULT true,
      -- With a scheme and no secret yet, every delivery is refused.
      scheme text,
      secret sealed,
      old_secret sealed,
      old_secret_until timestamptz,
      PRIMARY KEY (workspace_id, recipe_id),
      FOREIGN KEY (workspace_id, recipe_id) REFERENCES recipes ON DELETE CASCADE
    );
    CALL isolate_by_workspace('recipe_webhooks');

    CREATE TABLE cron_schedules (
      workspace_id uuid,
      recipe_id integer NOT NULL,
      cron_expression text NOT NULL,
      timezone text NOT NULL,
      input_data json NOT NULL,
      misfire text NOT NULL,
      overlap text NOT NULL,
      -- Null while disabled. due_at is the same, except while a worker holds the row.
      next_run_at timestamptz,
      last_execution_id text COLLATE "C",
      PRIMARY KEY (workspace_id, recipe_id),
      FOREIGN KEY (workspace_id, recipe_id) REFERENCES recipes ON DELETE CASCADE
    );
    CALL isolate_by_workspace('cron_schedules');
    CALL add_job_columns('cron_schedules');
    -- Nearly every row here has a due_at, and the reconciler must not read them all each second.
    CREATE INDEX ON cron_schedules (due_at) WHERE due_at IS NOT NULL;

    -- What each recipe wants from Composio. Several can get the same instance.
    CREATE TABLE app_triggers (
      workspace_id uuid,
      recipe_id integer NOT NULL,
      app text NOT NULL,
      trigger_name text NOT NULL,
      config json NOT NULL,
      -- New with each change, so that Composio's answer to an older wish is not taken for this one.
      wish uuid NOT NULL DEFAULT gen_random_uuid(),
      status text NOT NULL,
      reason text,
      instance_id text,
      PRIMARY KEY (workspace_id, recipe_id),
      FOREIGN KEY (workspace_id, recipe_id) REFERENCES recipes ON DELETE CASCADE
    );
    CALL isolate_by_workspace('app_triggers');

    -- What exists at Composio for an app, and the job that brings it in line with app_triggers.
    CREATE TABLE app_subscriptions (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      app text NOT NULL,
      instance_ids text[] NOT NULL DEFAULT '{}',
      requests integer NOT NULL DEFAULT 1,
      failures integer NOT NULL DEFAULT 0,
      PRIMARY KEY (workspace_id, app)
    );
    CALL isolate_by_workspace('app_subscriptions');
    CALL add_job_columns('app_subscriptions');

    -- Deliveries and scheduled times that started no run. For the others, the run is the record.
    CREATE TABLE trigger_log (
      workspace_id uuid,
      recipe_id integer NOT NULL,
      code text NOT NULL,
      id bigint GENERATED ALWAYS AS IDENTITY,
      source text NOT NULL,
      status text NOT NULL,
      reason text NOT NULL,
      http_status integer,
      occasion text,
      execution_id text,
      created_at timestamptz NOT NULL,
      PRIMARY KEY (workspace_id, recipe_id, code, id),
      FOREIGN KEY (workspace_id, recipe_id) REFERENCES recipes ON DELETE CASCADE
    );
    CALL isolate_by_workspace('trigger_log');
  `;
}
