import { SqlMigration } from '#database';

export class DocumentReader1767002200000 extends SqlMigration {
  readonly sql = `
    ALTER TABLE documents
      ADD reader_version integer NOT NULL DEFAULT 1,
      ADD ocr_page_count integer NOT NULL DEFAULT 0,
      ADD needs_ocr boolean NOT NULL DEFAULT false;
    COMMENT ON COLUMN documents.needs_ocr IS 'not exported: it waits for its turn at OCR';
  `;
}
