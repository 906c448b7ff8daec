import { SqlMigration } from '#database';

export class DocumentFields1767002210000 extends SqlMigration {
  readonly sql = `
    ALTER TABLE documents
      ADD external_id text,
      ADD title text,
      ADD source_url text,
      ADD metadata json NOT NULL DEFAULT '{}',
      -- What filters compare. It stays with the old text until a new file has been read.
      ADD searched_metadata jsonb NOT NULL DEFAULT '{}',
      ADD text_is_outdated boolean NOT NULL DEFAULT false,
      DROP CONSTRAINT documents_content_unique;
    CREATE INDEX ON documents (content_hash, workspace_id);
    CREATE UNIQUE INDEX ON documents (external_id, workspace_id) WHERE external_id IS NOT NULL;
    COMMENT ON COLUMN documents.searched_metadata IS 'not exported: an index of metadata';
    COMMENT ON COLUMN documents.text_is_outdated IS 'not exported: work in hand';
  `;
}
