import { ApiProperty } from '@nestjs/swagger';
import { ApiNullable, Field, PageQuery } from '#platform/http';

export class AuditEntry {
  @ApiProperty({ description: '`user:<id>`, `api_key:<id>` or `operator:key`.' }) actor!: string;
  @ApiProperty({ description: 'The route, such as `PUT /api/agents/:id`.' }) action!: string;
  @ApiProperty() summary!: string;
  @ApiNullable(String, 'What was made or acted on.') resource_id!: string | null;
  @ApiProperty({
    type: Object,
    description:
      "The path's `params`, the names of the body's `fields`, and a few of its `values`.",
  })
  details!: object;
  @ApiProperty({ description: "The answer's HTTP status." }) status!: number;
  @ApiProperty() request_id!: string;
}

export class AuditEntryView extends AuditEntry {
  @ApiProperty() id!: number;
  @ApiProperty() created_at!: Date;
}

export class ListAuditEntriesQuery extends PageQuery {
  @Field.text({ min: 1, max: 300, optional: true })
  actor?: string;

  @Field.text({ min: 1, max: 300, optional: true, description: 'A part of it will do.' })
  action?: string;

  @Field.text({ min: 1, max: 200, optional: true })
  resource_id?: string;

  @Field.time({ optional: true })
  from?: Date;

  @Field.time({ optional: true })
  to?: Date;
}
