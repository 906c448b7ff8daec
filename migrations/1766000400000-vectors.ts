import { SqlMigration } from '#database';

export class Vectors1766000400000 extends SqlMigration {
  readonly sql = `
    CREATE TABLE chunk_vectors (
      workspace_id uuid,
      part_id bigint NOT NULL,
      position smallint NOT NULL,
      dimensions integer NOT NULL,
      model text NOT NULL,
      -- Of length 1, so that a dot product is the cosine.
      embedding real[] NOT NULL,
      PRIMARY KEY (workspace_id, part_id, position),
      FOREIGN KEY (workspace_id, part_id) REFERENCES document_parts ON DELETE CASCADE
    );
    -- Vectors do not compress, and trying takes time.
    ALTER TABLE chunk_vectors ALTER embedding SET STORAGE EXTERNAL;
    COMMENT ON TABLE chunk_vectors IS 'not exported: an index of document_chunks';
    CALL isolate_by_workspace('chunk_vectors');

    -- How many of a part's chunks the embedding model did not take whole.
    ALTER TABLE document_parts ADD refused_chunks smallint NOT NULL DEFAULT 0;

    -- Documents whose vectors are missing, or are those of another model.
    CREATE TABLE embedding_jobs (
      workspace_id uuid,
      document_id integer NOT NULL,
      failures integer NOT NULL DEFAULT 0,
      PRIMARY KEY (workspace_id, document_id),
      FOREIGN KEY (workspace_id, document_id) REFERENCES documents ON DELETE CASCADE
    );
    COMMENT ON TABLE embedding_jobs IS 'not exported: work in hand';
    CALL isolate_by_workspace('embedding_jobs');
    CALL add_job_columns('embedding_jobs');
  `;
}
