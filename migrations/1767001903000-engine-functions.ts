import { SqlMigration } from '#platform/database';

/**
 * State changes that depend on what they find, as functions, so that each still takes one round
 * trip. They run as their caller, under row-level security. A run's row is always locked before its
 * waits, which is what keeps a signal and a suspension from missing each other.
 */
export class EngineFunctions1767001903000 extends SqlMigration {
  readonly sql = `
    CREATE FUNCTION execution_event(event_type text) RETURNS jsonb LANGUAGE sql AS $$
      SELECT jsonb_build_object('type', event_type, 'at', floor(extract(epoch FROM clock_timestamp()) * 1000))
    $$;

    -- Moves a long timeline into rows, up to the start of the run's oldest step in flight.
    CREATE FUNCTION archive_events(run_id text) RETURNS void LANGUAGE plpgsql SET enable_seqscan = off AS $$
    DECLARE events jsonb; archived integer; moved integer;
    BEGIN
      SELECT timeline, archived_events INTO events, archived FROM executions WHERE execution_id = run_id;
      IF jsonb_array_length(events) <= 32 THEN RETURN; END IF;
      SELECT coalesce(min(n) - 1, jsonb_array_length(events)) INTO moved FROM (
        SELECT DISTINCT ON (event->>'step_id') n, event->>'type' AS type
        FROM jsonb_array_elements(events) WITH ORDINALITY AS listed (event, n)
        WHERE starts_with(event->>'type', 'step.') ORDER BY event->>'step_id', n DESC
      ) AS latest WHERE type = 'step.started';
      IF moved = 0 THEN RETURN; END IF;
      INSERT INTO execution_events (execution_id, seq, event)
      SELECT run_id, archived + n, event FROM jsonb_array_elements(events) WITH ORDINALITY AS listed (event, n)
      WHERE n <= moved;
      UPDATE executions SET archived_events = archived + moved, timeline = (
        SELECT coalesce(jsonb_agg(event ORDER BY n), '[]')
        FROM jsonb_array_elements(events) WITH ORDINALITY AS listed (event, n) WHERE n > moved)
      WHERE execution_id = run_id;
    END $$;

    -- A run is not waiting while one of its child runs goes on.
    CREATE FUNCTION resume_ancestors(run_id text) RETURNS void LANGUAGE plpgsql SET enable_seqscan = off AS $$
    DECLARE parent text; step text;
    BEGIN
      SELECT parent_id, parent_step_id INTO parent, step FROM executions WHERE execution_id = run_id;
      IF parent IS NULL THEN RETURN; END IF;
      UPDATE executions SET status = 'running', updated_at = now(), timeline = timeline || execution_event('execution.resumed')
      WHERE execution_id = parent AND status = 'waiting' AND lease_token IS NULL;
      IF FOUND THEN PERFORM resume_ancestors(parent); END IF;
    END $$;

    -- Queues a run if one of its waits has a signal that its worker has not seen, or tells that worker.
    CREATE FUNCTION wake_if_signalled(run_id text) RETURNS void LANGUAGE plpgsql SET enable_seqscan = off AS $$
    DECLARE run record;
    BEGIN
      SELECT status, lease_token INTO run FROM executions WHERE execution_id = run_id;
      IF NOT EXISTS (SELECT FROM execution_waits WHERE execution_id = run_id AND signals > seen) THEN
        RETURN;
      ELSIF run.lease_token IS NOT NULL THEN
        PERFORM pg_notify('galley', concat_ws(' ', 'signal', current_workspace(), run_id));
      ELSIF run.status = 'waiting' THEN
        UPDATE executions SET status = 'pending', due_at = now(), updated_at = now(),
          timeline = timeline || execution_event('execution.queued')
        WHERE execution_id = run_id;
        PERFORM resume_ancestors(run_id);
      ELSE
        UPDATE executions SET due_at = least(due_at, now()) WHERE execution_id = run_id;
      END IF;
    END $$;

    -- Tells a step that what it waits for may have happened. The step looks for itself.
    CREATE FUNCTION signal_wait(run_id text, step text) RETURNS void LANGUAGE plpgsql SET enable_seqscan = off AS $$
    BEGIN
      PERFORM FROM executions WHERE execution_id = run_id FOR NO KEY UPDATE;
      UPDATE execution_waits SET signals = signals + 1 WHERE execution_id = run_id AND step_id = step;
      IF FOUND THEN PERFORM wake_if_signalled(run_id); END IF;
    END $$;

    -- Ends the wait of one step, or with a null step all of a run's. Its approvals and child runs end too.
    CREATE FUNCTION close_waits(run_id text, step text) RETURNS void LANGUAGE plpgsql SET enable_seqscan = off AS $$
    DECLARE child text;
    BEGIN
      DELETE FROM execution_waits WHERE execution_id = run_id AND step_id = coalesce(step, step_id);
      UPDATE approvals SET status = CASE WHEN expires_at <= now() THEN 'expired' ELSE 'cancelled' END
      WHERE execution_id = run_id AND step_id = coalesce(step, step_id) AND status = 'pending';
      DELETE FROM executions
      WHERE parent_id = run_id AND parent_step_id = coalesce(step, parent_step_id) AND completed_at IS NULL
        AND status = 'pending' AND due_at IS NULL;
      FOR child IN
        UPDATE executions SET status = 'cancelled', completed_at = now(), updated_at = now(),
          error = '{"code":"cancelled","message":"The step that started this run has ended."}',
          timeline = timeline || execution_event('execution.cancelled'),
          due_at = NULL, lease_token = NULL, revision = revision + 1
        WHERE parent_id = run_id AND parent_step_id = coalesce(step, parent_step_id) AND completed_at IS NULL
        RETURNING execution_id
      LOOP
        PERFORM pg_notify('galley', concat_ws(' ', 'revoke:executions', current_workspace(), child));
        PERFORM close_waits(child, NULL);
      END LOOP;
    END $$;

    -- A child run is held while it is pending and not due. This makes the first few due.
    CREATE FUNCTION release_child_runs(parent text, step text, wanted bigint) RETURNS boolean
    LANGUAGE plpgsql SET enable_seqscan = off AS $$
    BEGIN
      UPDATE executions SET due_at = now() WHERE execution_id = ANY(ARRAY(
        SELECT execution_id FROM executions
        WHERE parent_id = parent AND parent_step_id = step AND completed_at IS NULL
          AND status = 'pending' AND due_at IS NULL
        ORDER BY item_index LIMIT greatest(wanted, 0)));
      RETURN FOUND;
    END $$;

    -- A child that ends hands its place to the next, so the parent is woken only when none is held.
    CREATE FUNCTION end_child_run(parent text, step text, events jsonb, stops_others boolean) RETURNS void
    LANGUAGE plpgsql SET enable_seqscan = off AS $$
    
    BEGIN
      UPDATE executions SET timeline = timeline || events WHERE execution_id = parent AND completed_at IS NULL;
      PERFORM archive_events(parent);
      IF stops_others THEN
        DELETE FROM executions WHERE parent_id = parent AND parent_step_id = step AND completed_at IS NULL
          AND status = 'pending' AND due_at IS NULL;
      END IF;
      IF NOT release_child_runs(parent, step, 1) THEN PERFORM signal_wait(parent, step); END IF;
    END $$;

    -- A parent is waiting too once all of its started children are.
    CREATE FUNCTION suspend_child_run(parent text, step text) RETURNS void
    LANGUAGE plpgsql SET enable_seqscan = off AS $$
    BEGIN
      PERFORM FROM executions WHERE execution_id = parent FOR NO KEY UPDATE;
      IF NOT EXISTS (
        SELECT FROM executions WHERE parent_id = parent AND parent_step_id = step AND completed_at IS NULL
          AND (status = 'running' OR (status = 'pending' AND due_at IS NOT NULL))
      ) THEN PERFORM signal_wait(parent, step); END IF;
    END $$;
  `;
}
