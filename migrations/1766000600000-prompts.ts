import { SqlMigration } from '#database';

export class Prompts1766000600000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE prompts (
      id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
      slug text NOT NULL UNIQUE,
      display_name text NOT NULL,
      category text NOT NULL,
      description text NOT NULL,
      variables json NOT NULL,
      is_active boolean NOT NULL DEFAULT true,
      futureagi_eval_enabled boolean NOT NULL DEFAULT false,
      -- One column that cannot be empty: that is what makes exactly one version active.
      active_version_id uuid NOT NULL,
      -- The versions that were active before it, oldest first. A rollback takes the last.
      earlier_version_ids uuid[] NOT NULL DEFAULT '{}',
      -- Only ever counts up, so that a deleted draft's number is not given again.
      last_version_number integer NOT NULL DEFAULT 1,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now()
    );

    CREATE TABLE prompt_versions (
      id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
      prompt_id uuid NOT NULL REFERENCES prompts ON DELETE CASCADE,
      version_number integer NOT NULL,
      content text NOT NULL,
      change_note text,
      -- The latest activation. A draft has had none.
      activated_at timestamptz,
      eval_scores json,
      created_by text NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now(),
      UNIQUE (prompt_id, version_number),
      UNIQUE (prompt_id, id)
    );
    ALTER TABLE prompts ADD FOREIGN KEY (id, active_version_id)
      REFERENCES prompt_versions (prompt_id, id) DEFERRABLE INITIALLY DEFERRED;
    GRANT SELECT, INSERT, UPDATE ON prompts TO galley_system;
    GRANT SELECT, INSERT, DELETE, UPDATE (activated_at, eval_scores) ON prompt_versions
      TO galley_system;

    -- Exchanges from the chats of workspaces that have opted in. They stay that workspace's rows.
    CREATE TABLE prompt_samples (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id uuid DEFAULT gen_random_uuid() UNIQUE,
      prompt_id uuid NOT NULL REFERENCES prompts ON DELETE CASCADE,
      variables json NOT NULL,
      input text NOT NULL,
      output text NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, id)
    );
    CREATE INDEX ON prompt_samples (prompt_id, created_at);
    CALL isolate_by_workspace('prompt_samples');

    CREATE TABLE prompt_evaluations (
      -- The platform's own place in the queue. No workspace has this id, so no caller can enter it.
      workspace_id uuid CHECK (workspace_id = '00000000-0000-0000-0000-000000000000'),
      id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
      prompt_id uuid NOT NULL,
      version_id uuid NOT NULL,
      run_type text NOT NULL CHECK (run_type IN ('assess', 'safety', 'optimize', 'live')),
      status text NOT NULL DEFAULT 'pending'
        CHECK (status IN ('pending', 'running', 'completed', 'failed')),
      -- The cases that were given, or the ids of the samples that stand in for them.
      material json NOT NULL,
      -- What a live run scores. The run goes when the sample does.
      sample_workspace_id uuid,
      sample_id uuid,
      -- The result of each finished call, until the run ends.
      progress json NOT NULL DEFAULT '{}',
      failures integer NOT NULL DEFAULT 0,
      judge text,
      usage json,
      scores json,
      error_message text,
      created_by text NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now(),
      started_at timestamptz,
      completed_at timestamptz,
      FOREIGN KEY (prompt_id, version_id) REFERENCES prompt_versions (prompt_id, id)
        ON DELETE CASCADE,
      FOREIGN KEY (sample_workspace_id, sample_id) REFERENCES prompt_samples ON DELETE CASCADE
    );
    CREATE INDEX ON prompt_evaluations (prompt_id, created_at);
    CREATE INDEX ON prompt_evaluations (sample_id) WHERE sample_id IS NOT NULL;
    CALL isolate_by_workspace('prompt_evaluations');
    CALL add_job_columns('prompt_evaluations');
    COMMENT ON TABLE prompt_evaluations IS 'not exported';
  `;
}
