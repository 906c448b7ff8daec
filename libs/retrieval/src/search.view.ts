import { ApiProperty } from '@nestjs/swagger';
import { ApiNullable } from '#http';

export class SearchResult {
  @ApiProperty() document_id!: number;
  @ApiProperty() filename!: string;
  @ApiProperty() chunk_index!: number;
  @ApiProperty() content!: string;
  @ApiProperty() score!: number;
  @ApiNullable(Number) similarity!: number | null;
  @ApiNullable(Number) page!: number | null;
  @ApiProperty({ type: Object }) headers!: Record<string, string>;
}

export class SearchView {
  @ApiProperty({ type: [SearchResult] }) results!: SearchResult[];
  @ApiProperty() mode!: string;
}
