import { Injectable } from '@nestjs/common';
import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { Database, sql } from '#platform/database';
import { ApiNullable } from '#platform/http';
import { type DocumentRow, inCollection } from './document.row.js';

@ApiSchema({ name: 'AnalyticsView' })
export class DocumentAnalyticsView {
  @ApiProperty() total_documents!: number;
  @ApiProperty({ type: Object }) status_distribution!: Record<string, number>;
  @ApiProperty({ type: Object }) file_type_distribution!: Record<string, number>;
  @ApiProperty() total_storage_bytes!: number;
  @ApiProperty() total_storage_mb!: number;
  @ApiProperty() total_chunks!: number;
  @ApiProperty({ description: 'Of those that are processed.' })
  average_chunks_per_document!: number;
  @ApiProperty() recent_uploads_24h!: number;
  @ApiNullable(Number, 'In percent. Null until a document has ended.') processing_success_rate!:
    number | null;
}

type Counts = Record<'documents' | 'bytes' | 'chunks' | 'recent', number>;
type Group = Counts & Pick<DocumentRow, 'status' | 'file_type'>;

function rounded(number: number): number {
  return Math.round(number * 100) / 100;
}

@Injectable()
export class DocumentAnalyticsService {
  constructor(private readonly database: Database) {}

  async getReport(): Promise<DocumentAnalyticsView> {
    const groups = await this.database.query(sql<Group>`
      SELECT status, file_type, count(*) AS documents, sum(file_size) AS bytes,
        sum(chunk_count) AS chunks, count(*) FILTER (WHERE created_at > now() - interval '24 hours') AS recent
      FROM documents WHERE ${inCollection()} GROUP BY status, file_type`);
    const total = (name: keyof Counts): number =>
      groups.reduce((sum, group) => sum + group[name], 0);
    const statuses = { processing: 0, processed: 0, failed: 0 };
    const types: Record<string, number> = {};
    for (const { status, file_type, documents } of groups) {
      statuses[status] += documents;
      types[file_type] = (types[file_type] ?? 0) + documents;
    }
    const { processed, failed } = statuses;
    return {
      total_documents: total('documents'),
      status_distribution: statuses,
      file_type_distribution: types,
      total_storage_bytes: total('bytes'),
      total_storage_mb: rounded(total('bytes') / 2 ** 20),
      total_chunks: total('chunks'),
      average_chunks_per_document: processed && rounded(total('chunks') / processed),
      recent_uploads_24h: total('recent'),
      processing_success_rate:
        processed + failed ? rounded((100 * processed) / (processed + failed)) : null,
    };
  }
}
