import { Column, Entity } from 'typeorm';
import { TenantRow } from '#database';

export interface DocumentError {
  readonly code: string;
  readonly message: string;
}

@Entity('documents')
export class Document extends TenantRow {
  @Column('text') filename!: string;
  @Column('text') description!: string;
  @Column('text') fileType!: string;
  @Column('integer') fileSize!: number;
  @Column('text') filePath!: string;
  @Column('text') contentHash!: string;
  @Column('text') status!: 'processing' | 'processed' | 'failed';
  @Column('json') error!: DocumentError | null;
  @Column('integer') chunkCount!: number;
  @Column('timestamptz') processedAt!: Date | null;
  @Column('timestamptz') dueAt!: Date | null;
}
