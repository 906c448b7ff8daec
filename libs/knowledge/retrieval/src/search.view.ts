import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import type { Metadata } from '#knowledge/documents';
import { ApiNullable } from '#platform/http';
import { MODES, type SearchMode } from './search.dto.js';

export class SearchResult {
  @ApiProperty() document_id!: number;
  @ApiProperty() filename!: string;
  @ApiNullable(String) external_id!: string | null;
  @ApiNullable(String) title!: string | null;
  @ApiNullable(String) source_url!: string | null;
  @ApiProperty({ type: Object }) metadata!: Metadata;
  @ApiProperty() chunk_index!: number;
  @ApiProperty() content!: string;
  @ApiProperty({ description: 'It orders the results of one search, and means nothing beyond.' })
  score!: number;
  @ApiNullable(Number, 'The cosine, where vectors found it.') similarity!: number | null;
  @ApiNullable(Number) page!: number | null;
  @ApiProperty({ type: Object }) headers!: Record<string, string>;
}

export class SearchWarning {
  @ApiProperty({ enum: ['enhance', 'vectors', 'rerank'] }) stage!: 'enhance' | 'vectors' | 'rerank';
  @ApiProperty() message!: string;
}

@ApiSchema({ name: 'SearchView' })
export class SearchResponseView {
  @ApiProperty({ type: [SearchResult] }) results!: SearchResult[];
  @ApiProperty({ enum: MODES, description: 'The one that ran.' }) mode!: SearchMode;
  @ApiProperty({ type: [String], description: 'What `enhance` searched for besides.' })
  expansions!: string[];
  @ApiProperty() reranked!: boolean;
  @ApiProperty({ description: "An estimate for the results' content." }) total_tokens!: number;
  @ApiProperty({ type: [SearchWarning], description: 'The stages that search went on without.' })
  warnings!: SearchWarning[];
}
