import { Injectable } from '@nestjs/common';
import {
  type Learner,
  type LearningData,
  RecipeAnalyzerRegistry,
  type RecipeVersion,
  RecipeVersions,
} from '#orchestration/recipes';
import { Database, sql } from '#platform/database';
import { type Page, type PageQuery, paginate } from '#platform/http';
import type { Failure, StepProgress } from '../plan/run.js';
import { type PastRun, patternsIn } from './patterns.js';
import { type Suggestion, suggestionsFrom } from './suggestions.js';

const RECENT_RUNS = 100;

interface Row extends Pick<PastRun, 'status' | 'quality_score' | 'elapsed_ms'> {
  readonly error: Failure | null;
  readonly steps: [string, StepProgress][] | null;
}

/** Learns from a recipe's recent runs when asked, so that learning costs a run nothing. */
@Injectable()
export class RecipeLearning implements Learner {
  constructor(
    private readonly database: Database,
    private readonly versions: RecipeVersions,
    analyzers: RecipeAnalyzerRegistry,
  ) {
    analyzers.register(this);
  }

  async learn(recipe: RecipeVersion): Promise<LearningData> {
    return patternsIn(
      recipe.plan,
      recipe.plan.config.auto_learn ? await this.recentRuns(recipe) : [],
    );
  }

  async suggestions(name: string, query: PageQuery): Promise<Page<Suggestion>> {
    const recipe = await this.versions.current(name);
    return paginate(query, suggestionsFrom(recipe.plan, await this.learn(recipe)));
  }

  /** Only runs with today's steps and settings: advice that has been taken must go away. */
  private async recentRuns({ recipeId, version }: RecipeVersion): Promise<PastRun[]> {
    const rows = await this.database.query(sql<Row>`
      SELECT status, error, elapsed_ms, quality->'score' AS quality_score,
        (SELECT json_agg(json_build_array(step_id, progress))
         FROM execution_steps WHERE execution_id = recent.execution_id) AS steps
      FROM (
        SELECT execution_id, recipe_version, status, error, elapsed_ms, quality FROM executions
        WHERE recipe_id = ${recipeId} AND status IN ('completed', 'failed')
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
