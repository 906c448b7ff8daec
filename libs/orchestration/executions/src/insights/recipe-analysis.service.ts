import { Injectable } from '@nestjs/common';
import {
  type RecipeAnalyzer,
  RecipeAnalyzerRegistry,
  type RecipeLearningData,
  type RecipeVersion,
  RecipeVersionsService,
} from '#orchestration/recipes';
import { Database, sql } from '#platform/database';
import { type Page, type PageQuery, paginate } from '#platform/http';
import type { RunFailure, StepProgress } from '../engine/plan/run-state.js';
import { type PastRun, patternsIn } from './patterns.js';
import { type RecipeSuggestion, suggestionsFrom } from './recipe-suggestion.js';

const RECENT_RUNS = 100;

interface Row extends Pick<PastRun, 'status' | 'quality_score' | 'elapsed_ms'> {
  readonly error: RunFailure | null;
  readonly steps: [string, StepProgress][] | null;
}

/** Analyses a recipe's recent runs on request, so that it adds nothing to the runs themselves. */
@Injectable()
export class RecipeAnalysisService implements RecipeAnalyzer {
  constructor(
    private readonly database: Database,
    private readonly versions: RecipeVersionsService,
    analyzers: RecipeAnalyzerRegistry,
  ) {
    analyzers.register(this);
  }

  async analyze(recipe: RecipeVersion): Promise<RecipeLearningData> {
    return patternsIn(
      recipe.plan,
      recipe.plan.config.auto_learn ? await this.loadRecentRuns(recipe) : [],
    );
  }

  async listSuggestions(name: string, query: PageQuery): Promise<Page<RecipeSuggestion>> {
    const recipe = await this.versions.getCurrent(name);
    return paginate(query, suggestionsFrom(recipe.plan, await this.analyze(recipe)));
  }

  /**
   * Only runs with the current steps and settings, so that advice disappears once it is followed.
   */
  private async loadRecentRuns({ recipeId, version }: RecipeVersion): Promise<PastRun[]> {
    const rows = await this.database.query(sql<Row>`
      SELECT status, error, elapsed_ms, quality->'score' AS quality_score,
        (SELECT json_agg(json_build_array(step_id, progress))
         FROM execution_steps WHERE execution_id = recent.execution_id) AS steps
      FROM (
        SELECT execution_id, recipe_version, status, error, elapsed_ms, quality FROM executions
        WHERE recipe_id = ${recipeId} AND depth = 0 AND status IN ('completed', 'failed')
        ORDER BY id DESC LIMIT ${RECENT_RUNS}
      ) AS recent
      WHERE recipe_version IN (
        SELECT past.version FROM recipe_versions past JOIN recipe_versions current USING (recipe_id)
        WHERE recipe_id = ${recipeId} AND current.version = ${version}
          AND past.definition::text = current.definition::text)`);
    return rows.map(({ error, steps, ...run }) => ({
      ...run,
      error_code: error?.code ?? null,
      steps: new Map(steps?.filter(([, { reused }]) => !reused)),
    }));
  }
}
