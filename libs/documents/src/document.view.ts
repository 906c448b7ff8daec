import { ApiProperty } from '@nestjs/swagger';
import { ApiNullable } from '#http';
import type { Document, DocumentError } from './document.entity.js';

export class DocumentView {
  @ApiProperty() id!: number;
  @ApiProperty() filename!: string;
  @ApiProperty() description!: string;
  @ApiProperty() file_type!: string;
  @ApiProperty() file_size!: number;
  @ApiProperty() file_path!: string;
  @ApiProperty() content_hash!: string;
  @ApiProperty({ enum: ['processing', 'processed', 'failed'] }) status!: string;
  @ApiNullable(Object) error!: DocumentError | null;
  @ApiProperty() chunk_count!: number;
  @ApiProperty() upload_date!: Date;
  @ApiNullable(Date) processed_date!: Date | null;
}

export class UploadView extends DocumentView {
  @ApiProperty({ description: 'The same bytes were uploaded before, and this is that document.' })
  duplicate!: boolean;
}

export function documentView(document: Document): DocumentView {
  return {
    id: document.id,
    filename: document.filename,
    description: document.description,
    file_type: document.fileType,
    file_size: document.fileSize,
    file_path: document.filePath,
    content_hash: document.contentHash,
    status: document.status,
    error: document.error,
    chunk_count: document.chunkCount,
    upload_date: document.createdAt,
    processed_date: document.processedAt,
  };
}
