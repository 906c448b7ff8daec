import { Injectable } from '@nestjs/common';
import { RecipeVersionsService } from '#orchestration/recipes';
import { containsPattern, joinSql, sql, Statement } from '#platform/database';
import { type Page, PageQuery, paginate } from '#platform/http';
import { ListExecutionsQuery } from './api/execution.dto.js';
import {
  executionSummaryView,
  type ExecutionSummaryView,
  executionView,
  stepResultView,
  StepResultView,
} from './api/execution.view.js';
import { normalizeLabelValue } from './engine/plan/labels.js';
import { ExecutionQueryRepository } from './store/execution-query.repository.js';

function labelCondition(label: string): Statement {
  const valueStart = label.indexOf(':') + 1;
  const stored = label.slice(0, valueStart) + normalizeLabelValue(label.slice(valueStart));
  return sql`execution_id = ANY(ARRAY(SELECT execution_id FROM execution_labels WHERE label = ${stored}))`;
}

/** The input is stored as JSON text, so the search text is escaped in the same way. */
function searchCondition(text: string): Statement {
  return sql`input_data::text ILIKE ${containsPattern(JSON.stringify(text).slice(1, -1))}`;
}

function toFilter(
  { status, label, recipe_id, from, to, search }: ListExecutionsQuery,
  ofRecipe: number | undefined,
): Statement {
  const conditions = [
    ...[ofRecipe, recipe_id].map((id) => id !== undefined && sql`recipe_id = ${id}`),
    status && sql`status = ${status}`,
    label && labelCondition(label),
    from && sql`created_at >= ${from}`,
    to && sql`created_at < ${to}`,
    search && searchCondition(search),
    // The condition of the index that lists a workspace's runs.
    ofRecipe === undefined && recipe_id === undefined && !label && sql`id > 0`,
  ];
  return joinSql(
    conditions.filter((condition) => typeof condition === 'object'),
    ' AND ',
  );
}

/** Pages of runs, and of one run's steps. */
@Injectable()
export class ExecutionListService {
  constructor(
    private readonly executions: ExecutionQueryRepository,
    private readonly versions: RecipeVersionsService,
  ) {}

  /** Newest first: of one recipe, or of the whole workspace. */
  async listRuns(query: ListExecutionsQuery, recipe?: string): Promise<Page<ExecutionSummaryView>> {
    const filter = toFilter(
      query,
      recipe === undefined ? undefined : await this.versions.resolveRecipeId(recipe),
    );
    const isOutline = query.fields === 'summary';
    const toView = isOutline ? executionSummaryView : executionView;
    return paginate(
      query,
      (skip, limit) => this.executions.findAndCount(filter, { skip, limit, isOutline }),
      async (execution) => toView(execution, await this.executions.getPlan(execution)),
    );
  }

  /** The steps that the run has reached, in the recipe's order. */
  async listSteps(executionId: string, query: PageQuery): Promise<Page<StepResultView>> {
    const outline = await this.executions.getOutline(executionId);
    const plan = await this.executions.getPlan(outline);
    const reached = plan.steps.filter((step) => stepResultView(step, outline));
    return paginate(query, async (skip, limit) => {
      const wanted = reached.slice(skip, skip + limit);
      const { steps, firstLeftOut } = await this.executions.findStepsById(
        executionId,
        wanted.map(({ id }) => id),
      );
      const end = wanted.findIndex(({ id }) => id === firstLeftOut);
      const views = wanted
        .slice(0, end < 0 ? undefined : end)
        .flatMap((step) => stepResultView(step, { row: outline.row, steps }) ?? []);
      return [views, reached.length];
    });
  }
}
