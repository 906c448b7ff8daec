import { Injectable } from '@nestjs/common';
import { findStep, RecipeVersionsService } from '#orchestration/recipes';
import { containsPattern, joinSql, sql, Statement } from '#platform/database';
import { type Page, paginate } from '#platform/http';
import { ListExecutionsQuery, ListStepsQuery } from './api/execution.dto.js';
import {
  executionSummaryView,
  type ExecutionSummaryView,
  executionView,
} from './api/execution.view.js';
import { stepResultView, StepResultView } from './api/step-result.view.js';
import { normalizeLabelValue } from './engine/plan/labels.js';
import { ExecutionQueryRepository, type StepKey } from './store/execution-query.repository.js';
import type { Execution } from './store/execution.row.js';
import { StepListRepository } from './store/step-list.repository.js';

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
    sql`depth = 0`,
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
    private readonly steps: StepListRepository,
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

  /** The steps that the run has reached, in the recipe's order, each followed by those inside it. */
  async listSteps(executionId: string, query: ListStepsQuery): Promise<Page<StepResultView>> {
    const outline = await this.executions.getOutline(executionId);
    const own = (await this.executions.getPlan(outline)).steps.flatMap((step, position) => {
      const view = stepResultView(step, outline);
      return view ? { step_id: step.id, position, status: view.status } : [];
    });
    return paginate(query, async (skip, limit) => {
      const [keys, total] = await this.steps.findAndCount(outline.row, own, {
        skip,
        limit,
        status: query.status,
      });
      return [await this.loadSteps(keys, outline), total];
    });
  }

  /** It gives fewer than it is asked for, if their texts are large. */
  private async loadSteps(keys: readonly StepKey[], listed: Execution): Promise<StepResultView[]> {
    const childIds = keys
      .map(({ execution_id }) => execution_id)
      .filter((id) => id !== listed.row.execution_id);
    const runs = [
      listed,
      ...(childIds.length > 0 ? await this.executions.findOutlines(childIds) : []),
    ];
    const views: StepResultView[] = [];
    for (const [index, content] of (await this.executions.findStepContents(keys)).entries()) {
      const { execution_id, step_id } = keys[index] as StepKey;
      const run = runs.find(({ row }) => row.execution_id === execution_id);
      const step = run && findStep(await this.executions.getPlan(run), step_id);
      if (!step) continue;
      const state = run.steps.get(step_id);
      const view = stepResultView(step, {
        row: run.row,
        steps: new Map(state && [[step_id, { ...state, content }]]),
      });
      if (view) views.push(view);
    }
    return views;
  }
}
