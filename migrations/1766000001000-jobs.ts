import { SqlMigration } from '#database';

export class Jobs1766000001000 extends SqlMigration {
  readonly sql = `
    -- Makes a table's rows durable work. libs/queue explains the columns.
    CREATE PROCEDURE add_job_columns(job_table regclass) LANGUAGE plpgsql AS $$
    BEGIN
      EXECUTE format($ddl$
        ALTER TABLE %1$s
          ADD due_at timestamptz,
          ADD lease_token uuid,
          ADD revision integer NOT NULL DEFAULT 0,
          ADD interruptions integer NOT NULL DEFAULT 0;
        CREATE INDEX ON %1$s (workspace_id, due_at) WHERE due_at IS NOT NULL;
      $ddl$, job_table);
    END $$;

    -- Lets a conditional UPDATE that changed nothing undo the statements that travel with it.
    CREATE FUNCTION require_change(changed bigint) RETURNS void LANGUAGE plpgsql AS $$
    BEGIN
      IF changed = 0 THEN
        RAISE 'The row has moved on' USING ERRCODE = 'GL001';
      END IF;
    END $$;
  `;
}
