import { SqlMigration } from '#database';

export class AgentLifecycle1766000501000 extends SqlMigration {
  readonly sql = `
    ALTER TABLE agents
      ADD auto_start boolean NOT NULL DEFAULT false,
      ADD config json NOT NULL DEFAULT '{}',
      -- A stop that is waiting for the agent's runs to end.
      ADD shutdown json,
      ADD last_heartbeat json;
    -- The job sees a stop through, or else keeps the heartbeat.
    CALL add_job_columns('agents');

    CREATE TABLE agent_status_changes (
      workspace_id uuid,
      agent_id integer NOT NULL,
      id bigint GENERATED ALWAYS AS IDENTITY,
      from_status text NOT NULL,
      to_status text NOT NULL,
      changed_by text NOT NULL,
      reason text,
      changed_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, agent_id, id),
      FOREIGN KEY (workspace_id, agent_id) REFERENCES agents ON DELETE CASCADE
    );
    CALL isolate_by_workspace('agent_status_changes');

    -- The agents that a waiting run is frozen by.
    ALTER TABLE executions ADD frozen_by integer[];
    CREATE INDEX ON executions (workspace_id) WHERE status = 'waiting';

    -- The finished model and tool calls of a step that has not finished.
    CREATE TABLE execution_calls (
      workspace_id uuid,
      execution_id text COLLATE "C" NOT NULL,
      step_id text COLLATE "C" NOT NULL,
      call text COLLATE "C" NOT NULL,
      attempt integer NOT NULL,
      usage json NOT NULL,
      result json NOT NULL,
      PRIMARY KEY (execution_id, workspace_id, step_id, call),
      FOREIGN KEY (execution_id, workspace_id) REFERENCES executions ON DELETE CASCADE
    );
    CALL isolate_by_workspace('execution_calls');
  `;
}
