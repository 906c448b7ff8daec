import { SqlMigration } from '#database';

export class Executions1766000005000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE executions (
      workspace_id uuid,
      execution_id text COLLATE "C" NOT NULL,
      id bigint GENERATED ALWAYS AS IDENTITY,
      recipe_id integer NOT NULL,
      recipe_version integer NOT NULL,
      status text NOT NULL,
      triggered_by text NOT NULL,
      -- What the run is for, such as a delivery or a scheduled instant: each starts one run only.
      occasion text COLLATE "C",
      retry_of text,
      input_data json NOT NULL,
      output_data json,
      error json,
      quality json,
      timeline jsonb NOT NULL,
      -- What counts against the total time-out: steps and back-off, not queueing or approval.
      elapsed_ms integer NOT NULL DEFAULT 0,
      -- Roughly, so that a page of history can be bounded without reading it first.
      stored_size bigint NOT NULL,
      watched boolean NOT NULL DEFAULT false,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now(),
      started_at timestamptz,
      completed_at timestamptz,
      PRIMARY KEY (execution_id, workspace_id),
      FOREIGN KEY (workspace_id, recipe_id, recipe_version)
        REFERENCES recipe_versions ON DELETE CASCADE
    ) WITH (fillfactor = 80);
    -- Both conditions are always true. They keep these indexes from a look-up by execution_id, for
    -- which a plan made while the table was small would otherwise scan the workspace's every run.
    CREATE INDEX ON executions (workspace_id, id) WHERE id > 0;
    CREATE INDEX ON executions (recipe_id, workspace_id, id) WHERE recipe_id IS NOT NULL;
    CREATE UNIQUE INDEX executions_occasion_unique ON executions (occasion, recipe_id, workspace_id)
      WHERE occasion IS NOT NULL;
    CALL isolate_by_workspace('executions');
    CALL add_job_columns('executions');

    -- Notifying serialises commits, so only runs that somebody is watching pay for it.
    CREATE FUNCTION announce_execution() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
      PERFORM pg_notify('galley', concat_ws(' ', 'execution', NEW.workspace_id, NEW.execution_id));
      RETURN NULL;
    END $$;
    CREATE TRIGGER announce AFTER UPDATE OF timeline ON executions
      FOR EACH ROW WHEN (NEW.watched) EXECUTE FUNCTION announce_execution();

    CREATE TABLE execution_steps (
      workspace_id uuid,
      execution_id text COLLATE "C" NOT NULL,
      step_id text COLLATE "C" NOT NULL,
      -- Status, counts and times, apart from the texts, so that they can be read on their own.
      progress json NOT NULL,
      content json NOT NULL,
      PRIMARY KEY (execution_id, workspace_id, step_id),
      FOREIGN KEY (execution_id, workspace_id) REFERENCES executions ON DELETE CASCADE
    );
    CALL isolate_by_workspace('execution_steps');
  `;
}
