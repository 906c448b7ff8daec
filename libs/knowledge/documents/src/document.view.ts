import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { FILE_TYPES } from '#knowledge/extraction';
import { ApiNullable } from '#platform/http';
import type { DocumentError, DocumentRow } from './document.row.js';
import type { Metadata } from './metadata/metadata.js';

export class DocumentView {
  @ApiProperty() id!: number;
  @ApiNullable(String, 'Your own id for it.') external_id!: string | null;
  @ApiNullable(String) title!: string | null;
  @ApiNullable(String) source_url!: string | null;
  @ApiProperty({ type: Object }) metadata!: Metadata;
  @ApiProperty() filename!: string;
  @ApiProperty() original_filename!: string;
  @ApiProperty() description!: string;
  @ApiProperty({ type: [String] }) tags!: string[];
  @ApiProperty({ enum: ['upload', 'cloud', 'web'] }) source!: string;
  @ApiProperty({ enum: FILE_TYPES }) file_type!: string;
  @ApiProperty() file_size!: number;
  @ApiProperty() file_path!: string;
  @ApiProperty() content_hash!: string;
  @ApiProperty({ enum: ['processing', 'processed', 'failed'] }) status!: string;
  @ApiProperty({ description: 'From 0 to 100.' }) progress!: number;
  @ApiNullable(Object, 'When it failed: `{code, message}`.') error!: DocumentError | null;
  @ApiProperty({ type: [String], description: 'What may be missing or wrong.' })
  warnings!: string[];
  @ApiNullable(String, 'What a text file was read as.') encoding!: string | null;
  @ApiNullable(Number) page_count!: number | null;
  @ApiProperty({ description: 'How many pages went through OCR.' }) ocr_page_count!: number;
  @ApiNullable(Number, 'The version of the reader that last read it.') reader_version!:
    number | null;
  @ApiProperty() chunk_count!: number;
  @ApiNullable(String, 'The model whose vectors it has.') embedding_model!: string | null;
  @ApiProperty() created_by!: string;
  @ApiProperty() upload_date!: Date;
  @ApiNullable(Date) processed_date!: Date | null;
}

@ApiSchema({ name: 'UploadView' })
export class UploadedDocumentView extends DocumentView {
  @ApiProperty({ description: 'The same bytes were uploaded before, and this is that document.' })
  duplicate!: boolean;
}

export function documentView(row: DocumentRow): DocumentView {
  return {
    id: row.id,
    external_id: row.external_id,
    title: row.title,
    source_url: row.source_url,
    metadata: row.metadata,
    filename: row.filename,
    original_filename: row.filename,
    description: row.description,
    tags: row.tags,
    source: row.source,
    file_type: row.file_type,
    file_size: row.file_size,
    file_path: row.file_path,
    content_hash: row.content_hash,
    status: row.status,
    progress: row.progress,
    error: row.error,
    warnings: row.embedding_error ? [...row.warnings, row.embedding_error] : row.warnings,
    encoding: row.encoding,
    page_count: row.page_count,
    ocr_page_count: row.ocr_page_count,
    reader_version:
      row.status === 'processing' && row.processed_at === null ? null : row.reader_version,
    chunk_count: row.chunk_count,
    embedding_model: row.embedding_model,
    created_by: row.created_by,
    upload_date: row.created_at,
    processed_date: row.processed_at,
  };
}
