import { SqlMigration } from '#platform/database';

/** The journals of chats' answers and of background responses. They have the shape of `execution_calls`. */
export class CallJournals1767001904000 extends SqlMigration {
  readonly sql = `
    -- An answer that has waited for an approval. It goes on as a job.
    CREATE TABLE suspended_answers (
      workspace_id uuid,
      message_id integer NOT NULL,
      chat_id integer NOT NULL,
      turn json NOT NULL,
      PRIMARY KEY (message_id, workspace_id),
      FOREIGN KEY (workspace_id, chat_id, message_id) REFERENCES chat_messages ON DELETE CASCADE
    );
    CALL isolate_by_workspace('suspended_answers');
    CALL add_job_columns('suspended_answers');

    CREATE TABLE answer_calls (
      workspace_id uuid,
      message_id integer NOT NULL,
      call text COLLATE "C" NOT NULL,
      attempt integer NOT NULL,
      usage json NOT NULL,
      result json NOT NULL,
      PRIMARY KEY (message_id, workspace_id, call),
      FOREIGN KEY (message_id, workspace_id) REFERENCES suspended_answers ON DELETE CASCADE
    );
    CALL isolate_by_workspace('answer_calls');

    CREATE TABLE response_calls (
      workspace_id uuid,
      response_id text COLLATE "C" NOT NULL,
      call text COLLATE "C" NOT NULL,
      attempt integer NOT NULL,
      usage json NOT NULL,
      result json NOT NULL,
      PRIMARY KEY (response_id, workspace_id, call),
      FOREIGN KEY (response_id, workspace_id) REFERENCES responses ON DELETE CASCADE
    );
    CALL isolate_by_workspace('response_calls');
  `;
}
