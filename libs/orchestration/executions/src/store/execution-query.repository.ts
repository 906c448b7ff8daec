import { Injectable } from '@nestjs/common';
import { RecipePlan, RecipeVersionsService } from '#orchestration/recipes';
import { currentWorkspaceId } from '#platform/context';
import { Database, sql, Statement } from '#platform/database';
import { notFound } from '#platform/http';
import { KeyedSemaphore, Pacer } from '#platform/semaphore';
import { executionView, ExecutionView } from '../api/execution.view.js';
import type { RunOutput } from '../engine/plan/outputs.js';
import type { StepContent, StepProgress } from '../engine/plan/run-state.js';
import type { Execution, ExecutionRow } from './execution.row.js';

/** A page ends early once it holds this much, so that no `limit` can exhaust the memory. */
const MAX_PAGE_CHARACTERS = 32_000_000;
/** A run that was stored before runs had a size limit is read without its prompts, if it is larger. */
const MAX_CHARACTERS_READ_WHOLE = 64_000_000;
/** A larger run is read on a connection of its own, so that it holds up no shared look-up. */
const MAX_LOOKUP_CHARACTERS = 64_000;
const LARGE_READS_PER_WORKSPACE = 2;

type StoredSteps = [stepId: string, progress: StepProgress, content: StepContent][] | null;
type StoredExecution = ExecutionRow & { steps: StoredSteps; retries?: string[] };

/** It cuts the text, because Postgres's JSON functions refuse a value that holds `\\u0000`. */
const CONTENT_WITHOUT_PROMPT = sql`coalesce(
  ('{"prompt_truncated":true,' || substr(content::text, 2 + least(
    nullif(strpos(content::text, '","output":'), 0), nullif(strpos(content::text, '","error":'), 0))))::json,
  content)`;

const STEPS = sql`(
  SELECT json_agg(json_build_array(step_id, progress, CASE
    WHEN stored_size <= ${MAX_CHARACTERS_READ_WHOLE} THEN content ELSE ${CONTENT_WITHOUT_PROMPT} END))
  FROM execution_steps WHERE execution_id = executions.execution_id) AS steps`;

const RETRIES = sql`ARRAY(
  SELECT execution_id FROM executions AS retry WHERE retry.retry_of = executions.execution_id
  ORDER BY id) AS retries`;

/** Everything but the input, the output and the steps' content. */
const OUTLINE = sql`
  id, workspace_id, execution_id, recipe_id, recipe_version, status, triggered_by, retry_of, labels,
  error, quality, timeline, created_at, updated_at, started_at, completed_at, ${RETRIES}, (
    SELECT json_agg(json_build_array(step_id, progress, '{}'::json))
    FROM execution_steps WHERE execution_id = executions.execution_id) AS steps`;

function toSteps(stored: StoredSteps | undefined): Execution['steps'] {
  return new Map(stored?.map(([id, progress, content]) => [id, { progress, content }]));
}

function toExecution({ steps, retries, ...row }: StoredExecution): Execution {
  return { row, steps: toSteps(steps), retries };
}

/** Reads runs. A run and its steps come from one statement, and so from one snapshot. */
@Injectable()
export class ExecutionQueryRepository {
  /** Keeps one workspace's large reads from taking the whole pool of connections. */
  private readonly largeReads = new KeyedSemaphore(LARGE_READS_PER_WORKSPACE);
  private readonly largeRuns = new Pacer();

  constructor(
    private readonly database: Database,
    private readonly versions: RecipeVersionsService,
  ) {}

  async get(executionId: string): Promise<Execution> {
    const execution = await this.find(executionId);
    if (!execution) throw notFound('execution', executionId);
    return execution;
  }

  /** A run without its texts, which costs the same however large they are. */
  async getOutline(executionId: string): Promise<Execution> {
    const [outline] = await this.findOutlinesWhere(sql`execution_id = ${executionId}`);
    if (!outline) throw notFound('execution', executionId);
    return outline;
  }

  /** Most runs are small, and share their round trip with other look-ups. */
  async find(executionId: string): Promise<Execution | undefined> {
    const small = await this.database.lookup(sql<StoredExecution>`
      SELECT *, ${STEPS}, ${RETRIES} FROM executions
      WHERE execution_id = ${executionId} AND stored_size <= ${MAX_LOOKUP_CHARACTERS}`);
    if (small) return toExecution(small);
    const [large] = await this.largeRuns.run(currentWorkspaceId(), () =>
      this.findWhere(sql`execution_id = ${executionId}`),
    );
    return large;
  }

  async findByIdempotencyKey(
    recipeId: number,
    idempotencyKey: string,
  ): Promise<Execution | undefined> {
    const [execution] = await this.findWhere(
      sql`occasion = ${idempotencyKey} AND recipe_id = ${recipeId}`,
    );
    return execution;
  }

  async getSteps(executionId: string): Promise<Execution['steps']> {
    const [row] = await this.readLarge(sql<{ steps: StoredSteps }>`
      SELECT ${STEPS} FROM executions WHERE execution_id = ${executionId}`);
    return toSteps(row?.steps);
  }

  /** Reads the steps in the given order, and stops after the one that fills a page. */
  async findStepsById(
    executionId: string,
    stepIds: readonly string[],
  ): Promise<{ steps: Execution['steps']; firstLeftOut?: string }> {
    const rows = await this.readLarge(sql<{
      step_id: string;
      progress: StepProgress;
      content: StepContent | null;
    }>`
      SELECT step_id, progress, CASE WHEN size_before < ${MAX_PAGE_CHARACTERS} THEN content END AS content
      FROM (
        SELECT step_id, progress, content, place, coalesce(sum(octet_length(content::text)) OVER (
          ORDER BY place ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), 0) AS size_before
        FROM execution_steps JOIN unnest(${stepIds}::text[]) WITH ORDINALITY AS wanted (step_id, place) USING (step_id)
        WHERE execution_id = ${executionId}
      ) AS sized ORDER BY place`);
    return {
      steps: new Map(
        rows.flatMap(({ step_id, progress, content }) =>
          content ? [[step_id, { progress, content }]] : [],
        ),
      ),
      firstLeftOut: rows.find(({ content }) => !content)?.step_id,
    };
  }

  async getOutput(executionId: string): Promise<RunOutput | null> {
    const [row] = await this.readLarge(sql<Pick<ExecutionRow, 'output_data'>>`
      SELECT output_data FROM executions WHERE execution_id = ${executionId}`);
    return row?.output_data ?? null;
  }

  async getView(executionId: string): Promise<ExecutionView> {
    return this.toView(await this.get(executionId));
  }

  async getPlan({ row }: Execution): Promise<RecipePlan> {
    return (await this.versions.get(row.recipe_id, row.recipe_version)).plan;
  }

  async toView(execution: Execution): Promise<ExecutionView> {
    return executionView(execution, await this.getPlan(execution));
  }

  /** One page of the runs that match `filter`, newest first, and the count of all. */
  async findAndCount(
    filter: Statement,
    { skip, limit, isOutline }: { skip: number; limit: number; isOutline: boolean },
  ): Promise<[Execution[], number]> {
    const page = await this.readLarge(sql<{ execution_id: string; stored_size: number }>`
      SELECT execution_id, stored_size FROM executions WHERE ${filter}
      ORDER BY id DESC OFFSET ${skip} LIMIT ${limit}`);
    const ids: string[] = [];
    let characters = 0;
    for (const { execution_id, stored_size } of page) {
      if (!isOutline && characters >= MAX_PAGE_CHARACTERS) break;
      ids.push(execution_id);
      characters += stored_size;
    }
    const onPage = sql`execution_id = ANY(${ids})`;
    // The last page gives the total, which spares a search its second scan.
    const isLastPage = page.length < limit && (page.length > 0 || skip === 0);
    const [executions, total] = await Promise.all([
      isOutline ? this.findOutlinesWhere(onPage) : this.findWhere(onPage),
      isLastPage ? skip + page.length : this.count(filter),
    ]);
    return [executions.sort((a, b) => b.row.id - a.row.id), total];
  }

  private async count(filter: Statement): Promise<number> {
    const [counted] = await this.readLarge(
      sql<{ count: number }>`SELECT count(*) FROM executions WHERE ${filter}`,
    );
    return counted?.count ?? 0;
  }

  private async findWhere(condition: Statement): Promise<Execution[]> {
    const rows = await this.readLarge(sql<StoredExecution>`
      SELECT *, ${STEPS}, ${RETRIES} FROM executions WHERE ${condition}`);
    return rows.map(toExecution);
  }

  private async findOutlinesWhere(condition: Statement): Promise<Execution[]> {
    const rows = await this.readLarge(
      sql<StoredExecution>`SELECT ${OUTLINE} FROM executions WHERE ${condition}`,
    );
    return rows.map(toExecution);
  }

  private readLarge<Row>(statement: Statement<Row>): Promise<Row[]> {
    return this.largeReads.run(currentWorkspaceId(), () => this.database.query(statement));
  }
}
