import { ApiProperty } from '@nestjs/swagger';
import { type DocumentView, isPicture, mediaTypeOf } from '#knowledge/documents';
import { ApiNullable } from '#platform/http';

export class ChatFileView {
  @ApiProperty() id!: number;
  @ApiProperty({ description: 'The id, as text.' }) artifact_id!: string;
  @ApiProperty() filename!: string;
  @ApiProperty() size!: number;
  @ApiProperty() type!: string;
  @ApiProperty({ enum: ['processing', 'processed', 'error'] }) status!: string;
  @ApiProperty({ description: 'From 0 to 100.' }) progress!: number;
  @ApiNullable(Object, 'Why it cannot be searched: `{code, message}`.')
  error!: DocumentView['error'];
  @ApiProperty({ type: [String] }) warnings!: string[];
  @ApiProperty() uploaded_at!: Date;
}

export function chatFileView(document: DocumentView): ChatFileView {
  // A photograph with no text is of use all the same: the model is shown it.
  const isPhoto = isPicture(document) && document.error?.code === 'no_text';
  const { id, filename, status, progress, error, warnings } = isPhoto
    ? { ...document, status: 'processed', progress: 100, error: null }
    : document;
  return {
    id,
    artifact_id: String(id),
    filename,
    size: document.file_size,
    type: mediaTypeOf(document.file_type),
    status: status === 'failed' ? 'error' : status,
    progress,
    error,
    warnings,
    uploaded_at: document.upload_date,
  };
}
