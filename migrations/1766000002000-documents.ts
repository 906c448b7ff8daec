import { SqlMigration } from '#database';

export class Documents1766000002000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE documents (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id integer GENERATED ALWAYS AS IDENTITY,
      -- Null for the workspace's own documents. Others are seen only by who names their collection.
      collection text CHECK (collection <> ''),
      source text NOT NULL,
      filename text NOT NULL,
      description text NOT NULL,
      tags text[] NOT NULL,
      file_type text NOT NULL,
      file_size integer NOT NULL,
      file_path text NOT NULL,
      content_hash text NOT NULL,
      declared_encoding text,
      status text NOT NULL DEFAULT 'processing',
      progress integer NOT NULL DEFAULT 0,
      error json,
      warnings json NOT NULL DEFAULT '[]',
      encoding text,
      page_count integer,
      chunk_count integer NOT NULL DEFAULT 0,
      -- Set once every chunk has its vector.
      embedding_model text,
      vector_space text,
      embedding_error text,
      processed_at timestamptz,
      created_by text NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now(),
      updated_at timestamptz NOT NULL DEFAULT now(),
      PRIMARY KEY (workspace_id, id),
      CONSTRAINT documents_content_unique
        UNIQUE NULLS NOT DISTINCT (content_hash, workspace_id, collection)
    );
    CREATE INDEX ON documents (file_path);
    CREATE INDEX ON documents (workspace_id, collection) WHERE collection IS NOT NULL;
    CALL isolate_by_workspace('documents');
    CALL add_job_columns('documents');

    -- A run of up to 32 chunks. It is a draft, then live, then retired: see DocumentParts.
    CREATE TABLE document_parts (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      id bigint GENERATED ALWAYS AS IDENTITY,
      document_id integer,
      live boolean NOT NULL DEFAULT false,
      -- Here and below, '' stands for the workspace's own documents.
      collection text NOT NULL,
      first_chunk integer NOT NULL,
      chunk_count integer NOT NULL,
      vector_space text,
      text text NOT NULL,
      PRIMARY KEY (workspace_id, id),
      FOREIGN KEY (workspace_id, document_id) REFERENCES documents ON DELETE CASCADE
    );
    CREATE INDEX ON document_parts (document_id, workspace_id, first_chunk);
    CREATE INDEX ON document_parts (workspace_id) WHERE NOT live;
    CALL isolate_by_workspace('document_parts');
    CALL add_job_columns('document_parts');

    CREATE TABLE document_chunks (
      workspace_id uuid,
      part_id bigint NOT NULL,
      -- Within the part, from 0.
      position smallint NOT NULL,
      page integer,
      -- Its section within the part's text, in UTF-16 units.
      parent_start integer NOT NULL,
      parent_end integer NOT NULL,
      headers json NOT NULL,
      content text NOT NULL,
      PRIMARY KEY (workspace_id, part_id, position),
      FOREIGN KEY (workspace_id, part_id) REFERENCES document_parts ON DELETE CASCADE
    );
    CALL isolate_by_workspace('document_chunks');

    -- Files that no document has any more, until they are gone from the store too.
    CREATE TABLE discarded_files (
      workspace_id uuid REFERENCES workspaces ON DELETE CASCADE,
      file_path text NOT NULL,
      PRIMARY KEY (workspace_id, file_path)
    );
    COMMENT ON TABLE discarded_files IS 'not exported: work in hand';
    CALL isolate_by_workspace('discarded_files');
    CALL add_job_columns('discarded_files');

    CREATE TABLE indexed_parts (
      workspace_id uuid,
      part_id bigint NOT NULL,
      collection text NOT NULL,
      chunk_count integer NOT NULL,
      term_count integer NOT NULL,
      PRIMARY KEY (workspace_id, part_id),
      FOREIGN KEY (workspace_id, part_id) REFERENCES document_parts ON DELETE CASCADE
    );
    COMMENT ON TABLE indexed_parts IS 'not exported: an index of document_chunks';
    CALL isolate_by_workspace('indexed_parts');

    CREATE TABLE postings (
      workspace_id uuid,
      part_id bigint NOT NULL,
      collection text COLLATE "C" NOT NULL,
      term text COLLATE "C" NOT NULL,
      -- libs/retrieval/src/keywords/postings.ts gives the layout.
      hits bytea NOT NULL,
      PRIMARY KEY (workspace_id, collection, term, part_id) INCLUDE (hits),
      FOREIGN KEY (workspace_id, part_id) REFERENCES indexed_parts ON DELETE CASCADE
    );
    -- The part comes first, so that no plan for a term can take this index for the workspace alone.
    CREATE INDEX ON postings (part_id, workspace_id);
    COMMENT ON TABLE postings IS 'not exported: an index of document_chunks';
    CALL isolate_by_workspace('postings');
  `;
}
