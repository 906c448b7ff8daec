import { SqlMigration } from '#platform/database';

export class JobCommits1767001700000 extends SqlMigration {
  readonly sql = `
    -- Names the last fenced write, so that a worker whose connection dropped can see if it committed.
    CREATE PROCEDURE add_last_commit_column(job_table regclass) LANGUAGE plpgsql AS $$
    BEGIN
      EXECUTE format('ALTER TABLE %s ADD last_commit text', job_table);
      EXECUTE format('COMMENT ON COLUMN %s.last_commit IS %L', job_table, 'not exported');
    END $$;

    DO $$
    DECLARE job_table regclass;
    BEGIN
      FOR job_table IN
        SELECT attrelid FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid
        WHERE attname = 'lease_token' AND relkind = 'r' AND relnamespace = current_schema()::regnamespace
      LOOP
        CALL add_last_commit_column(job_table);
      END LOOP;
    END $$;

    ALTER PROCEDURE add_job_columns RENAME TO add_lease_columns;
    CREATE PROCEDURE add_job_columns(job_table regclass) LANGUAGE plpgsql AS $$
    BEGIN
      CALL add_lease_columns(job_table);
      CALL add_last_commit_column(job_table);
    END $$;
  `;
}
