import { Injectable } from '@nestjs/common';
import { ApiProperty, ApiSchema } from '@nestjs/swagger';
import { Database, sql } from '#platform/database';
import { Field } from '#platform/http';

export class ExecutionStatsQuery {
  @Field.integer({ min: 1, max: 366, optional: true, description: 'Up to today. Default: 30.' })
  days = 30;
}

@ApiSchema({ name: 'DayRuns' })
class DailyRunCounts {
  @ApiProperty({ description: 'The UTC day on which they were accepted.' }) day!: string;
  @ApiProperty() runs!: number;
  @ApiProperty() completed!: number;
  @ApiProperty() failed!: number;
}

export class RunStatsView {
  @ApiProperty({ type: [DailyRunCounts], description: 'Oldest first, with days that had no run.' })
  by_day!: DailyRunCounts[];
}

@Injectable()
export class ExecutionStatsService {
  constructor(private readonly database: Database) {}

  async countByDay({ days }: ExecutionStatsQuery): Promise<RunStatsView> {
    const today = sql`(now() AT TIME ZONE 'UTC')::date`;
    const by_day = await this.database.query(sql<DailyRunCounts>`
      SELECT to_char(${today} - ago, 'YYYY-MM-DD') AS day, coalesce(runs, 0) AS runs,
        coalesce(completed, 0) AS completed, coalesce(failed, 0) AS failed
      FROM generate_series(0, ${days}::integer - 1) AS ago
      LEFT JOIN (
        SELECT ${today} - (created_at AT TIME ZONE 'UTC')::date AS ago, count(*) AS runs,
          count(*) FILTER (WHERE status = 'completed') AS completed,
          count(*) FILTER (WHERE status = 'failed') AS failed
        FROM executions
        WHERE id > 0 AND depth = 0 AND created_at > now() - make_interval(days => ${days}::integer + 1)
        GROUP BY 1
      ) AS counted USING (ago)
      ORDER BY ago DESC`);
    return { by_day };
  }
}
