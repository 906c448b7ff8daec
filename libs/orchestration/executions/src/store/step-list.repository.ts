import { Injectable } from '@nestjs/common';
import { Database, sql } from '#platform/database';
import type { StepKey } from './execution-query.repository.js';
import type { ExecutionRow } from './execution.row.js';

/** A step of the listed run itself. */
export interface OwnStep {
  readonly step_id: string;
  readonly position: number;
  readonly status: string;
}

/** Lists a run's steps together with those of its child runs. */
@Injectable()
export class StepListRepository {
  constructor(private readonly database: Database) {}

  /** One page, in which each step is followed by those inside it, and the count of all. */
  async findAndCount(
    row: ExecutionRow,
    own: readonly OwnStep[],
    { skip, limit, status }: { skip: number; limit: number; status?: string },
  ): Promise<[StepKey[], number]> {
    const place = row.place ?? [];
    const steps = sql`(
      SELECT ${row.execution_id}::text COLLATE "C" AS execution_id, step_id COLLATE "C" AS step_id,
        ${place}::integer[] || position AS place, status
      FROM unnest(${own.map((step) => step.step_id)}::text[], ${own.map((step) => step.position)}::integer[],
        ${own.map((step) => step.status)}::text[]) AS own (step_id, position, status)
      UNION ALL
      SELECT execution_id, step_id, place || position::integer, CASE
        WHEN completed_at IS NOT NULL AND progress->>'status' IN ('pending', 'running', 'waiting') THEN 'cancelled'
        ELSE progress->>'status' END
      FROM executions JOIN execution_steps USING (execution_id, workspace_id)
      WHERE root_id = ${row.root_id ?? row.execution_id} AND depth > ${row.depth}
        AND place[1:${place.length}] = ${place}::integer[]
    ) AS steps WHERE status = coalesce(${status}, status)`;
    const [page, [counted]] = await Promise.all([
      this.database.query(
        sql<StepKey>`SELECT execution_id, step_id FROM ${steps} ORDER BY place OFFSET ${skip} LIMIT ${limit}`,
      ),
      this.database.query(sql<{ count: number }>`SELECT count(*) FROM ${steps}`),
    ]);
    return [page, counted?.count ?? 0];
  }
}
