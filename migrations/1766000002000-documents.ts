import { SqlMigration } from '#database';

export class Documents1766000002000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE documents (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id integer GENERATED ALWAYS AS IDENTITY,
      filename text NOT NULL,
      description text NOT NULL,
      file_type text NOT NULL,
      file_size integer NOT NULL,
      file_path text NOT NULL,
      content_hash text NOT NULL,
      status text NOT NULL DEFAULT 'processing',
      error json,
      chunk_count integer NOT NULL DEFAULT 0,
      processed_at timestamptz,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, id),
      CONSTRAINT documents_content_unique UNIQUE (workspace_id, content_hash)
    );
    CALL isolate_by_workspace('documents');
    CALL add_job_columns('documents');

    CREATE TABLE document_chunks (
      workspace_id uuid,
      document_id integer NOT NULL,
      chunk_index integer NOT NULL,
      content text NOT NULL,
      headers json NOT NULL,
      PRIMARY KEY (workspace_id, document_id, chunk_index),
      FOREIGN KEY (workspace_id, document_id) REFERENCES documents ON DELETE CASCADE
    );
    CALL isolate_by_workspace('document_chunks');

    CREATE TABLE indexed_documents (
      workspace_id uuid,
      document_id integer NOT NULL,
      chunk_count integer NOT NULL,
      term_count integer NOT NULL,
      PRIMARY KEY (workspace_id, document_id),
      FOREIGN KEY (workspace_id, document_id) REFERENCES documents ON DELETE CASCADE
    );
    CALL isolate_by_workspace('indexed_documents');

    CREATE TABLE postings (
      workspace_id uuid,
      term text COLLATE "C" NOT NULL,
      document_id integer NOT NULL,
      chunk_index integer NOT NULL,
      frequency integer NOT NULL,
      chunk_length integer NOT NULL,
      PRIMARY KEY (workspace_id, term, document_id, chunk_index),
      FOREIGN KEY (workspace_id, document_id) REFERENCES indexed_documents ON DELETE CASCADE
    );
    CREATE INDEX ON postings (workspace_id, document_id);
    CALL isolate_by_workspace('postings');
  `;
}
