import { SqlMigration } from '#platform/database';

export class WaitsAndChildRuns1767001902000 extends SqlMigration {
  readonly sql = `
    ALTER TABLE executions
      ADD request json,
      -- The runs that this one retries, the first one first.
      ADD retry_chain text[] COLLATE "C",
      -- How many of its events are in execution_events. timeline holds those after them.
      ADD archived_events integer NOT NULL DEFAULT 0,
      ADD descendants integer NOT NULL DEFAULT 0,
      -- The rest is for child runs: an item, a round or a sub-recipe. ExecutionRow explains it.
      ADD depth smallint NOT NULL DEFAULT 0,
      ADD root_id text COLLATE "C",
      ADD parent_id text COLLATE "C",
      ADD parent_step_id text COLLATE "C",
      ADD parent_step_path text COLLATE "C",
      ADD item_index integer,
      ADD place integer[],
      ADD loop_ids text[],
      ADD lane text COLLATE "C",
      ADD identity text,
      ADD FOREIGN KEY (root_id, workspace_id) REFERENCES executions ON DELETE CASCADE;
    COMMENT ON COLUMN executions.frozen_by IS 'No longer used. It stays because exports have it.';

    CREATE UNIQUE INDEX ON executions (root_id, workspace_id, parent_step_path, item_index)
      WHERE root_id IS NOT NULL;
    CREATE INDEX ON executions (parent_id, workspace_id, parent_step_id, item_index)
      WHERE parent_id IS NOT NULL AND completed_at IS NULL;
    -- Lists of runs leave child runs out.
    DROP INDEX executions_workspace_id_id_idx, executions_recipe_id_workspace_id_id_idx;
    CREATE INDEX ON executions (workspace_id, depth, id) WHERE id > 0;
    CREATE INDEX ON executions (recipe_id, workspace_id, depth, id) WHERE recipe_id IS NOT NULL;

    ALTER TABLE execution_steps ADD position smallint;

    CREATE TABLE execution_events (
      workspace_id uuid,
      execution_id text COLLATE "C" NOT NULL,
      seq integer NOT NULL,
      event jsonb NOT NULL,
      PRIMARY KEY (execution_id, workspace_id, seq),
      FOREIGN KEY (execution_id, workspace_id) REFERENCES executions ON DELETE CASCADE
    );
    CALL isolate_by_workspace('execution_events');

    -- What a suspended step waits for, and until when.
    CREATE TABLE execution_waits (
      workspace_id uuid,
      execution_id text COLLATE "C" NOT NULL,
      step_id text COLLATE "C" NOT NULL,
      type text NOT NULL,
      key text COLLATE "C",
      until timestamptz,
      -- The step runs again when signals is above seen, or at until.
      signals integer NOT NULL DEFAULT 0,
      seen integer NOT NULL DEFAULT 0,
      PRIMARY KEY (execution_id, workspace_id, step_id),
      FOREIGN KEY (execution_id, workspace_id) REFERENCES executions ON DELETE CASCADE
    );
    CREATE INDEX ON execution_waits (key, workspace_id) WHERE key IS NOT NULL;
    CREATE INDEX ON execution_waits (workspace_id) WHERE type = 'children';
    CALL isolate_by_workspace('execution_waits');

    CREATE TABLE inbound_events (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id bigint GENERATED ALWAYS AS IDENTITY,
      name text COLLATE "C" NOT NULL,
      key text COLLATE "C",
      data json NOT NULL,
      idempotency_key text COLLATE "C",
      created_at timestamptz NOT NULL,
      PRIMARY KEY (id, workspace_id)
    );
    CREATE INDEX ON inbound_events (workspace_id, name, key, id);
    CREATE INDEX ON inbound_events (workspace_id, name, id);
    CREATE UNIQUE INDEX ON inbound_events (idempotency_key, workspace_id) WHERE idempotency_key IS NOT NULL;
    CALL isolate_by_workspace('inbound_events');

    -- Which events have ended a wait in a run, so that its later waits take later events.
    CREATE TABLE event_receipts (
      workspace_id uuid,
      root_id text COLLATE "C" NOT NULL,
      event_id bigint NOT NULL,
      lane text COLLATE "C" NOT NULL,
      PRIMARY KEY (root_id, workspace_id, event_id, lane),
      FOREIGN KEY (root_id, workspace_id) REFERENCES executions ON DELETE CASCADE
    );
    CALL isolate_by_workspace('event_receipts');

    CREATE TABLE approvals (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id text COLLATE "C" NOT NULL,
      seq bigint GENERATED ALWAYS AS IDENTITY,
      kind text NOT NULL,
      status text NOT NULL DEFAULT 'pending',
      execution_id text COLLATE "C",
      root_execution_id text COLLATE "C",
      step_id text COLLATE "C",
      step_path text,
      chat_id integer,
      message_id integer,
      response_id text COLLATE "C",
      -- Tells apart the approvals of one step or answer.
      call text NOT NULL,
      tool text,
      arguments json,
      message json,
      value json,
      original json,
      schema json,
      stored_size integer NOT NULL DEFAULT 0,
      decided_by text,
      decided_by_name text,
      decided_at timestamptz,
      comment text,
      expires_at timestamptz,
      created_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (id, workspace_id),
      FOREIGN KEY (execution_id, workspace_id) REFERENCES executions ON DELETE CASCADE,
      FOREIGN KEY (workspace_id, chat_id, message_id) REFERENCES chat_messages ON DELETE CASCADE,
      FOREIGN KEY (response_id, workspace_id) REFERENCES responses ON DELETE CASCADE
    );
    CREATE INDEX ON approvals (workspace_id, seq) WHERE seq > 0;
    CREATE INDEX ON approvals (workspace_id, seq) WHERE seq > 0 AND status = 'pending';
    CREATE UNIQUE INDEX ON approvals (execution_id, workspace_id, step_id, call) WHERE execution_id IS NOT NULL;
    CREATE INDEX ON approvals (root_execution_id, workspace_id) WHERE root_execution_id IS NOT NULL;
    CREATE UNIQUE INDEX ON approvals (chat_id, workspace_id, message_id, call) WHERE chat_id IS NOT NULL;
    CREATE UNIQUE INDEX ON approvals (response_id, workspace_id, call) WHERE response_id IS NOT NULL;
    CALL isolate_by_workspace('approvals');

    

    -- Turns the waits of unfinished runs into rows. The tables' owner is subject to row-level security.
    SET LOCAL ROLE galley_system;
    INSERT INTO execution_waits (workspace_id, execution_id, step_id, type, until)
    SELECT workspace_id, execution_id, step_id,
      CASE progress->>'status' WHEN 'waiting' THEN 'approval' ELSE 'retry' END,
      to_timestamp((progress->>'retry_at')::float8 / 1000)
    FROM execution_steps JOIN executions USING (execution_id, workspace_id)
    WHERE completed_at IS NULL AND (progress->>'status' = 'waiting'
      OR (progress->>'status' = 'pending' AND progress->>'retry_at' IS NOT NULL));

    INSERT INTO approvals (workspace_id, id, kind, execution_id, root_execution_id, step_id, step_path, call, created_at)
    SELECT workspace_id, 'appr-' || left(md5(gen_random_uuid()::text), 20), 'step', execution_id,
      execution_id, step_id, step_id, 'step', updated_at
    FROM execution_waits JOIN executions USING (execution_id, workspace_id)
    WHERE type = 'approval' ORDER BY executions.id;

    -- A back-off is now counted when it ends, and these have been counted in advance.
    UPDATE executions SET elapsed_ms = greatest(0, elapsed_ms - extract(epoch FROM due_at - updated_at) * 1000)
    WHERE status = 'running' AND lease_token IS NULL AND due_at > updated_at;

    -- These wait for a paused agent. Their next worker makes them wait for it again.
    UPDATE executions SET due_at = now() WHERE status = 'waiting' AND cardinality(frozen_by) > 0;
    RESET ROLE;
  `;
}
