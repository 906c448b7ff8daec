import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { ApiNullable } from '#platform/http';

@ApiSchema({ name: 'ContentView' })
export class DocumentContentView {
  @ApiProperty() document_id!: number;
  @ApiProperty() filename!: string;
  @ApiProperty() file_type!: string;
  @ApiProperty({ description: 'All the text that was extracted.' }) content!: string;
}

@ApiSchema({ name: 'ChunkView' })
export class DocumentChunkView {
  @ApiProperty() document_id!: number;
  @ApiProperty() chunk_index!: number;
  @ApiProperty() content!: string;
  @ApiProperty({ type: Object, description: 'The headings above it, from `h1` to `h6`.' })
  headers!: Record<string, string>;
  @ApiNullable(Number) page!: number | null;
  @ApiProperty({ description: 'The section around it.' }) parent_content!: string;
}
