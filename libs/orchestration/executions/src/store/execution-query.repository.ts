import { Injectable } from '@nestjs/common';
import { RecipeVersionsService, type StepList } from '#orchestration/recipes';
import { currentWorkspaceId } from '#platform/context';
import { Database, sql, Statement } from '#platform/database';
import { notFound } from '#platform/http';
import { KeyedSemaphore, Pacer } from '#platform/semaphore';
import { executionView, ExecutionView } from '../api/execution.view.js';
import type { RunOutput } from '../engine/plan/outputs.js';
import {
  type ExecutionStatus,
  hasEnded,
  type StepContent,
  type StepProgress,
  type StepState,
  type StoredWait,
  type TimelineEvent,
} from '../engine/plan/run-state.js';
import type { Execution, ExecutionRow } from './execution.row.js';

/** A page ends early once it holds this much, so that no `limit` can exhaust the memory. */
const MAX_PAGE_CHARACTERS = 32_000_000;
/** A run that was stored before runs had a size limit is read without its prompts, if it is larger. */
const MAX_CHARACTERS_READ_WHOLE = 64_000_000;
/** A larger run is read on a connection of its own, so that it holds up no shared look-up. */
const MAX_LOOKUP_CHARACTERS = 64_000;
const LARGE_READS_PER_WORKSPACE = 2;
const EVENTS_PER_READ = 200;

export interface StepKey {
  readonly execution_id: string;
  readonly step_id: string;
}

type StoredSteps =
  [stepId: string, progress: StepProgress, content: StepContent, wait: StoredWait | null][] | null;
type StoredExecution = ExecutionRow & { steps: StoredSteps; retries?: string[] };

/** It cuts the text, because Postgres's JSON functions refuse a value that holds `\\u0000`. */
const CONTENT_WITHOUT_PROMPT = sql`coalesce(
  ('{"prompt_truncated":true,' || substr(content::text, 2 + least(
    nullif(strpos(content::text, '","output":'), 0), nullif(strpos(content::text, '","error":'), 0))))::json,
  content)`;

/** The wait of a row of `execution_steps`, as JSON. */
const WAIT_OF_STEP = sql`(
  SELECT json_strip_nulls(json_build_object('type', type, 'key', key, 'signals', signals, 'seen', seen,
    'until', round(extract(epoch FROM until) * 1000)))
  FROM execution_waits AS wait
  WHERE wait.execution_id = execution_steps.execution_id AND wait.step_id = execution_steps.step_id)`;

const STEPS = sql`(
  SELECT json_agg(json_build_array(step_id, progress, CASE
    WHEN stored_size <= ${MAX_CHARACTERS_READ_WHOLE} THEN content ELSE ${CONTENT_WITHOUT_PROMPT} END,
    ${WAIT_OF_STEP}))
  FROM execution_steps WHERE execution_id = executions.execution_id) AS steps`;

const RETRIES = sql`ARRAY(
  SELECT execution_id FROM executions AS retry WHERE retry.retry_of = executions.execution_id
  ORDER BY id) AS retries`;

/** Everything but the input, the output and the steps' content. */
const OUTLINE = sql`
  id, workspace_id, execution_id, recipe_id, recipe_version, status, triggered_by, retry_of, labels,
  error, quality, timeline, created_at, updated_at, started_at, completed_at, descendants, depth,
  root_id, parent_id, parent_step_path, item_index, place, loop_ids, ${RETRIES}, (
    SELECT json_agg(json_build_array(step_id, progress, '{}'::json, ${WAIT_OF_STEP}))
    FROM execution_steps WHERE execution_id = executions.execution_id) AS steps`;

function toSteps(stored: StoredSteps | undefined): Execution['steps'] {
  return new Map(
    stored?.map(([id, progress, content, wait]) => [
      id,
      { progress, content, wait: wait ?? undefined },
    ]),
  );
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

  findOutlines(executionIds: readonly string[]): Promise<Execution[]> {
    return this.findOutlinesWhere(sql`execution_id = ANY(${executionIds})`);
  }

  async findStatus(executionId: string): Promise<ExecutionStatus | undefined> {
    const row = await this.database.lookup(sql<Pick<ExecutionRow, 'status'>>`
      SELECT status FROM executions WHERE execution_id = ${executionId}`);
    return row?.status;
  }

  /** The next events after the `seq`th, and whether they are the run's last. */
  async findEventsAfter(
    executionId: string,
    seq: number,
  ): Promise<{ events: TimelineEvent[]; isEnd: boolean; hasMore: boolean }> {
    const row = await this.database.lookup(sql<
      Pick<ExecutionRow, 'status' | 'timeline'> & {
        archived_events: number;
        archived: TimelineEvent[] | null;
      }
    >`
      SELECT status, timeline, archived_events, (
        SELECT json_agg(event ORDER BY seq) FROM execution_events
        WHERE execution_id = ${executionId} AND seq > ${seq} AND seq <= ${seq + EVENTS_PER_READ}) AS archived
      FROM executions WHERE execution_id = ${executionId}`);
    if (!row) throw notFound('execution', executionId);
    const hasMore = seq + EVENTS_PER_READ < row.archived_events;
    const newest = hasMore ? [] : row.timeline.slice(Math.max(0, seq - row.archived_events));
    return {
      events: [...(row.archived ?? []), ...newest],
      hasMore,
      isEnd: !hasMore && hasEnded(row.status),
    };
  }

  async findSignals(executionId: string): Promise<Map<string, number>> {
    const row = await this.database.lookup(sql<{ signals: [string, number][] | null }>`
      SELECT json_agg(json_build_array(step_id, signals)) AS signals
      FROM execution_waits WHERE execution_id = ${executionId}`);
    return new Map(row?.signals);
  }

  /** A retry of the run, or of one of its retries, that has not ended. */
  async findOpenRetry(executionId: string): Promise<string | undefined> {
    const [retry] = await this.database.query(sql<{ execution_id: string }>`
      WITH RECURSIVE retries AS (
        SELECT execution_id, completed_at FROM executions WHERE retry_of = ${executionId}
        UNION ALL
        SELECT later.execution_id, later.completed_at
        FROM retries JOIN executions AS later ON later.retry_of = retries.execution_id
      ) SELECT execution_id FROM retries WHERE completed_at IS NULL LIMIT 1`);
    return retry?.execution_id;
  }

  async findStep({ execution_id, step_id }: StepKey): Promise<Execution['steps']> {
    const rows = await this.readLarge(sql<StepState>`
      SELECT progress, content FROM execution_steps WHERE execution_id = ${execution_id} AND step_id = ${step_id}`);
    return new Map(rows.map((state) => [step_id, state]));
  }

  /** Reads the steps' texts in the given order, and stops after the one that fills a page. */
  async findStepContents(steps: readonly StepKey[]): Promise<StepContent[]> {
    const rows = await this.readLarge(sql<{ content: StepContent | null }>`
      SELECT content FROM (
        SELECT content, n, coalesce(sum(octet_length(content::text)) OVER (
          ORDER BY n ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING), 0) AS size_before
        FROM unnest(${steps.map((step) => step.execution_id)}::text[], ${steps.map((step) => step.step_id)}::text[])
          WITH ORDINALITY AS wanted (execution_id, step_id, n)
        LEFT JOIN execution_steps USING (execution_id, step_id)
      ) AS sized WHERE size_before < ${MAX_PAGE_CHARACTERS} ORDER BY n`);
    return rows.map(({ content }) => content ?? {});
  }

  async getOutput(executionId: string): Promise<RunOutput | null> {
    const [row] = await this.readLarge(sql<Pick<ExecutionRow, 'output_data'>>`
      SELECT output_data FROM executions WHERE execution_id = ${executionId}`);
    return row?.output_data ?? null;
  }

  async getView(executionId: string): Promise<ExecutionView> {
    return this.toView(await this.get(executionId));
  }

  /** The steps that the run executes. For an item or a round, those inside its loop. */
  async getPlan({ row }: Execution): Promise<StepList> {
    const { plan } = await this.versions.get(row.recipe_id, row.recipe_version);
    return row.loop_ids ? plan.stepsInside(row.loop_ids) : plan;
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

    // The last page gives the total, which spares a search its second scan.
    const isLastPage = page.length < limit && (page.length > 0 || skip === 0);
    const [executions, total] = await Promise.all([
      isOutline ? this.findOutlines(ids) : this.findWhere(sql`execution_id = ANY(${ids})`),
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
