import { Field, PageQuery } from '#platform/http';
import { FILE_STATUSES, JOB_STATUSES } from './sync.rows.js';

export class SyncSettingsDto {
  @Field.text({
    min: 1,
    max: 1000,
    optional: true,
    description:
      "A folder's id, or for Dropbox and OneDrive its path. Default: `/`, the whole drive.",
  })
  root_folder?: string;

  @Field.integer({
    min: 5,
    max: 525_600,
    optional: true,
    nullable: true,
    description: 'From the end of one sync to the next. Default: null, only by hand.',
  })
  sync_interval_minutes?: number | null;

  @Field.text({
    min: 1,
    max: 64,
    optional: true,
    list: { max: 20 },
    description: 'For the documents that it adds.',
  })
  tags?: string[];
}

export class SyncJobsQuery extends PageQuery {
  @Field.id({ optional: true }) connection_id?: number;
  @Field.oneOf(JOB_STATUSES, { optional: true }) status?: string;
}

export class CloudFilesQuery extends PageQuery {
  @Field.id({ optional: true }) connection_id?: number;
  @Field.oneOf(FILE_STATUSES, { optional: true }) sync_status?: string;
}
