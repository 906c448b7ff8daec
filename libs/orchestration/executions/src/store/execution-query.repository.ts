import { Injectable } from '@nestjs/common';
import { RecipeVersionsService } from '#orchestration/recipes';
import { Database, sql, type Statement } from '#platform/database';
import { notFound, type Page, paginate } from '#platform/http';
import type { ListExecutionsQuery } from '../api/execution.dto.js';
import { executionView, type ExecutionView } from '../api/execution.view.js';
import type { StepContent, StepProgress } from '../engine/plan/run-state.js';
import type { Execution, ExecutionRow } from './execution.row.js';

/** A page ends early once it holds this much, so that no `limit` can exhaust the memory. */
const MAX_PAGE_CHARACTERS = 32_000_000;

type StoredSteps = [stepId: string, progress: StepProgress, content: StepContent][] | null;

const STEPS = sql`(
  SELECT json_agg(json_build_array(step_id, progress, content))
  FROM execution_steps WHERE execution_id = executions.execution_id) AS steps`;

function stepsFrom(stored: StoredSteps | undefined): Execution['steps'] {
  return new Map(stored?.map(([id, progress, content]) => [id, { progress, content }]));
}

/** Reads runs. A run and its steps come from one statement, and so from one snapshot. */
@Injectable()
export class ExecutionQueryRepository {
  constructor(
    private readonly database: Database,
    private readonly versions: RecipeVersionsService,
  ) {}

  async get(executionId: string): Promise<Execution> {
    const [execution] = await this.findWhere(sql`execution_id = ${executionId}`);
    if (!execution) throw notFound('execution', executionId);
    return execution;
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
    const row = await this.database.lookup(sql<{ steps: StoredSteps }>`
      SELECT ${STEPS} FROM executions WHERE execution_id = ${executionId}`);
    return stepsFrom(row?.steps);
  }

  async getView(executionId: string): Promise<ExecutionView> {
    return this.toView(await this.get(executionId));
  }

  /** Newest first: of one recipe, or of the whole workspace. */
  async list(query: ListExecutionsQuery, recipe?: string): Promise<Page<ExecutionView>> {
    // `id > 0` is the condition of the index that lists a workspace's runs.
    const ofRecipe =
      recipe === undefined
        ? sql`id > 0`
        : sql`recipe_id = ${await this.versions.resolveRecipeId(recipe)}`;
    const filter = query.status ? sql`${ofRecipe} AND status = ${query.status}` : ofRecipe;
    return paginate(
      query,
      (skip, limit) => this.findAndCount(filter, skip, limit),
      (execution) => this.toView(execution),
    );
  }

  private async findAndCount(
    filter: Statement,
    skip: number,
    limit: number,
  ): Promise<[Execution[], number]> {
    const [executions, [counted]] = await Promise.all([
      this.findWhere(sql`execution_id = ANY(ARRAY(
        SELECT execution_id FROM (
          SELECT execution_id, sum(stored_size) OVER (ORDER BY id DESC) - stored_size AS size_before
          FROM (SELECT execution_id, id, stored_size FROM executions WHERE ${filter}
                ORDER BY id DESC OFFSET ${skip} LIMIT ${limit}) AS page
        ) AS sized WHERE size_before < ${MAX_PAGE_CHARACTERS}))`),
      this.database.query(sql<{ count: number }>`SELECT count(*) FROM executions WHERE ${filter}`),
    ]);
    return [executions.sort((a, b) => b.row.id - a.row.id), counted?.count ?? 0];
  }

  async toView(execution: Execution): Promise<ExecutionView> {
    const { plan } = await this.versions.get(execution.row.recipe_id, execution.row.recipe_version);
    return executionView(execution, plan);
  }

  private async findWhere(condition: Statement): Promise<Execution[]> {
    const rows = await this.database.query(sql<ExecutionRow & { steps: StoredSteps }>`
      SELECT *, ${STEPS} FROM executions WHERE ${condition}`);
    return rows.map(({ steps, ...row }) => ({ row, steps: stepsFrom(steps) }));
  }
}
