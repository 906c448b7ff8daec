import { SqlMigration } from '#database';

export class Chats1766000502000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE chats (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id integer GENERATED ALWAYS AS IDENTITY,
      title text,
      -- Null: the router picks one for each message.
      agent_id integer,
      created_by text NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, id),
      CONSTRAINT chats_agent_known
        FOREIGN KEY (workspace_id, agent_id) REFERENCES agents ON DELETE SET NULL (agent_id)
    );
    CREATE INDEX ON chats (workspace_id, updated_at) WHERE id > 0;
    CALL isolate_by_workspace('chats');

    CREATE TABLE chat_messages (
      workspace_id uuid,
      chat_id integer NOT NULL,
      id integer GENERATED ALWAYS AS IDENTITY,
      -- The message before it. Two with the same parent start two branches.
      parent_id integer,
      role text NOT NULL,
      status text NOT NULL,
      -- No foreign key: a message outlives its agent.
      agent_id integer,
      content json NOT NULL,
      details json NOT NULL DEFAULT '{}',
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, chat_id, id),
      FOREIGN KEY (workspace_id, chat_id) REFERENCES chats ON DELETE CASCADE
    );
    CALL isolate_by_workspace('chat_messages');

    -- Resumable uploads. Their bytes are rows, so that any process can take the next piece, and so
    -- that the offset and the bytes can never disagree.
    CREATE TABLE chat_uploads (
      workspace_id uuid,
      id integer GENERATED ALWAYS AS IDENTITY,
      chat_id integer NOT NULL,
      filename text NOT NULL,
      length integer NOT NULL,
      received integer NOT NULL DEFAULT 0,
      document_id integer,
      expires_at timestamptz NOT NULL DEFAULT now() + interval '1 day',
      PRIMARY KEY (workspace_id, id),
      FOREIGN KEY (workspace_id, chat_id) REFERENCES chats ON DELETE CASCADE
    );
    CALL isolate_by_workspace('chat_uploads');

    CREATE TABLE chat_upload_pieces (
      workspace_id uuid,
      upload_id integer NOT NULL,
      start integer NOT NULL,
      bytes bytea NOT NULL,
      PRIMARY KEY (workspace_id, upload_id, start),
      FOREIGN KEY (workspace_id, upload_id) REFERENCES chat_uploads ON DELETE CASCADE
    );
    ALTER TABLE chat_upload_pieces ALTER bytes SET STORAGE EXTERNAL;
    CALL isolate_by_workspace('chat_upload_pieces');
    COMMENT ON TABLE chat_upload_pieces IS 'not exported: work in hand';

    -- Where it is set, reading stops after so much text.
    ALTER TABLE documents ADD max_characters integer;
  `;
}
