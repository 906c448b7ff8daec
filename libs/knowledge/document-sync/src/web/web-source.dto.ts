import { ApiProperty } from '@nestjs/swagger';
import type { Metadata } from '#knowledge/documents';
import { ApiNullable, Field, PageQuery, partialOf } from '#platform/http';
import { FILE_STATUSES } from '../sync.rows.js';
import { SyncProgressView } from '../sync.view.js';

const PATTERNS = {
  min: 1,
  max: 200,
  pattern: { test: /^([/*]|https?:\/\/)/, meaning: 'start with / or *, as in /blog/ or *.pdf' },
  list: { max: 50 },
  optional: true,
};

export class WebSourceDto {
  @Field.text({ min: 1, max: 600, description: 'A page to start from, or a sitemap.' })
  url!: string;

  @Field.text({
    ...PATTERNS,
    description: "Starts of paths, with * for anything. Default: the URL's folder.",
  })
  include: string[] = [];

  @Field.text(PATTERNS)
  exclude: string[] = [];

  @Field.record({ optional: true, description: 'For each of its documents.' })
  metadata: Metadata = {};

  @Field.text({
    min: 1,
    max: 100,
    optional: true,
    nullable: true,
    description: 'Cron, in UTC. Default: null, only by hand.',
  })
  schedule: string | null = null;

  @Field.integer({ min: 1, max: 10_000, optional: true, description: 'Default: 1,000.' })
  max_pages = 1000;
}

export class UpdateWebSourceDto extends partialOf(WebSourceDto) {}

export class DeleteWebSourceQuery {
  @Field.boolean({ optional: true, description: 'Default: its documents stay.' })
  delete_documents?: boolean;
}

export class WebPagesQuery extends PageQuery {
  @Field.oneOf(FILE_STATUSES, { optional: true }) sync_status?: string;
}

export class WebSourceView {
  @ApiProperty() id!: number;
  @ApiProperty() url!: string;
  @ApiProperty({ type: [String] }) include!: string[];
  @ApiProperty({ type: [String] }) exclude!: string[];
  @ApiProperty({ type: Object }) metadata!: Metadata;
  @ApiNullable(String) schedule!: string | null;
  @ApiProperty() max_pages!: number;
  @ApiNullable(Date, 'When a sync last completed.') last_synced_at!: Date | null;
  @ApiNullable(Date) next_sync_at!: Date | null;
  @ApiNullable(SyncProgressView, 'The newest, which may be under way.')
  last_sync!: SyncProgressView | null;
}

export class WebPageView {
  @ApiProperty() url!: string;
  @ApiProperty({ enum: FILE_STATUSES }) sync_status!: string;
  @ApiNullable(String, 'Why it was skipped or failed.') error!: string | null;
  @ApiNullable(Number) document_id!: number | null;
  @ApiProperty() synced_at!: Date;
}
