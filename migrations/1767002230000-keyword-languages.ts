import { SqlMigration } from '#database';

export class KeywordLanguages1767002230000 extends SqlMigration {
  readonly sql = `
    ALTER TABLE indexed_parts
      ADD language text NOT NULL DEFAULT 'en',
      ADD analysis_version smallint NOT NULL DEFAULT 1;
    CREATE INDEX ON indexed_parts (analysis_version);

    -- Documents whose terms are those of an older analysis, or of another name.
    CREATE TABLE keyword_jobs (
      workspace_id uuid,
      document_id integer NOT NULL,
      PRIMARY KEY (workspace_id, document_id),
      FOREIGN KEY (workspace_id, document_id) REFERENCES documents ON DELETE CASCADE
    );
    COMMENT ON TABLE keyword_jobs IS 'not exported: work in hand';
    CALL isolate_by_workspace('keyword_jobs');
    CALL add_job_columns('keyword_jobs');
  `;
}
