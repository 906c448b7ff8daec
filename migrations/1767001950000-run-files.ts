import { SqlMigration } from '#platform/database';

export class RunFiles1767001950000 extends SqlMigration {
  readonly sql = `
    -- A file that came with a run's input. It is in Postgres so that it commits with the run.
    CREATE TABLE run_files (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      file_id text COLLATE "C" NOT NULL,
      name text NOT NULL,
      content_type text NOT NULL,
      size integer NOT NULL,
      PRIMARY KEY (file_id, workspace_id)
    );
    CALL isolate_by_workspace('run_files');

    CREATE TABLE run_file_parts (
      workspace_id uuid,
      file_id text COLLATE "C" NOT NULL,
      start integer NOT NULL,
      bytes bytea NOT NULL,
      PRIMARY KEY (file_id, workspace_id, start),
      FOREIGN KEY (file_id, workspace_id) REFERENCES run_files ON DELETE CASCADE
    );
    -- Most attachments are compressed already.
    ALTER TABLE run_file_parts ALTER bytes SET STORAGE EXTERNAL;
    CALL isolate_by_workspace('run_file_parts');

    -- The runs that keep a file: the one that it came with, and that run's retries.
    CREATE TABLE run_file_links (
      workspace_id uuid,
      execution_id text COLLATE "C" NOT NULL,
      file_id text COLLATE "C" NOT NULL,
      PRIMARY KEY (execution_id, workspace_id, file_id),
      FOREIGN KEY (execution_id, workspace_id) REFERENCES executions ON DELETE CASCADE,
      FOREIGN KEY (file_id, workspace_id) REFERENCES run_files ON DELETE CASCADE
    );
    CREATE INDEX ON run_file_links (file_id, workspace_id);
    CALL isolate_by_workspace('run_file_links');

    CREATE FUNCTION link_files_to_retry() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
      INSERT INTO run_file_links (workspace_id, execution_id, file_id)
      SELECT workspace_id, NEW.execution_id, file_id
      FROM run_file_links JOIN run_files USING (file_id, workspace_id)
      WHERE execution_id = NEW.retry_of COLLATE "C" AND workspace_id = NEW.workspace_id
      FOR KEY SHARE OF run_files;
      RETURN NULL;
    END $$;
    CREATE TRIGGER link_files AFTER INSERT ON executions
      FOR EACH ROW WHEN (NEW.retry_of IS NOT NULL) EXECUTE FUNCTION link_files_to_retry();

    CREATE FUNCTION delete_unlinked_file() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
      -- With the lock, the next statement sees a link that is being added or deleted right now.
      PERFORM FROM run_files
      WHERE file_id = OLD.file_id AND workspace_id = OLD.workspace_id FOR UPDATE;
      DELETE FROM run_files
      WHERE file_id = OLD.file_id AND workspace_id = OLD.workspace_id AND NOT EXISTS (
        SELECT FROM run_file_links WHERE file_id = OLD.file_id AND workspace_id = OLD.workspace_id);
      RETURN NULL;
    END $$;
    CREATE TRIGGER delete_file AFTER DELETE ON run_file_links
      FOR EACH ROW EXECUTE FUNCTION delete_unlinked_file();
  `;
}
