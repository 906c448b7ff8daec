import { Injectable } from '@nestjs/common';
import { currentWorkspaceId } from '#platform/context';
import {
  Database,
  json,
  sql,
  type Statement,
  type Transaction,
  type WorkspaceCache,
  WorkspaceCacheFactory,
} from '#platform/database';
import { notFound, type Page, type PageQuery, paginate, sqlRows } from '#platform/http';
import { Pacer } from '#platform/semaphore';
import type { RecipeDefinition } from './definition/definition.dto.js';
import { RecipePlan } from './definition/recipe-plan.js';
import type { RecipeVersionView } from './recipe-version.view.js';
import type { Recipe } from './recipe.entity.js';

export interface RecipeVersion {
  readonly recipeId: number;
  readonly version: number;
  readonly plan: RecipePlan;
}

type StoredVersion = Omit<RecipeVersionView, keyof RecipeDefinition> & {
  definition: RecipeDefinition;
};

/** A path names a recipe by its integer id or by its `template_id`. */
function named(name: string): Statement {
  return /^\d{1,9}$/.test(name) ? sql`id = ${name}` : sql`template_id = ${name}`;
}

/**
 * A recipe's versions, one for each save. A version never changes, so a run keeps the one that it
 * began with.
 */
@Injectable()
export class RecipeVersionsService {
  private readonly plans: WorkspaceCache<RecipeVersion>;
  private readonly compilations = new Pacer();

  constructor(
    private readonly database: Database,
    caches: WorkspaceCacheFactory,
  ) {
    this.plans = caches.create('recipe-versions');
  }

  async getCurrent(name: string): Promise<RecipeVersion> {
    const recipe = await this.database.lookup(sql<{ id: number; version: number }>`
      SELECT id, version FROM recipes WHERE ${named(name)} AND deleted_at IS NULL`);
    if (!recipe) throw notFound('recipe', name);
    return this.get(recipe.id, recipe.version);
  }

  /** Also finds a deleted recipe, whose history stays. */
  async resolveRecipeId(name: string): Promise<number> {
    const recipe = await this.database.lookup(sql<{ id: number }>`
      SELECT id FROM recipes WHERE ${named(name)} ORDER BY deleted_at DESC NULLS FIRST LIMIT 1`);
    if (!recipe) throw notFound('recipe', name);
    return recipe.id;
  }

  get(recipeId: number, version: number): Promise<RecipeVersion> {
    return this.plans.getOrLoad(`${recipeId} ${version}`, async () => {
      const row = await this.database.lookup(sql<{ definition: RecipeDefinition }>`
        SELECT definition FROM recipe_versions WHERE recipe_id = ${recipeId} AND version = ${version}`);
      if (!row) throw notFound('recipe', recipeId);
      const plan = await this.compilations.run(
        currentWorkspaceId(),
        () => new RecipePlan(row.definition, 'saved'),
      );
      return { recipeId, version, plan };
    });
  }

  /** Newest first. */
  async list(name: string, query: PageQuery): Promise<Page<RecipeVersionView>> {
    const versions = sql<StoredVersion>`
      SELECT recipe_id, version, name, description, definition, created_at
      FROM recipe_versions WHERE recipe_id = ${await this.resolveRecipeId(name)}`;
    return paginate(
      query,
      sqlRows(this.database, sql`version DESC`, versions),
      ({ definition, ...version }) => ({ ...version, labels: {}, ...definition }),
    );
  }

  async add(recipe: Recipe, definition: RecipeDefinition, transaction: Transaction): Promise<void> {
    await transaction.query(sql`
      INSERT INTO recipe_versions (recipe_id, version, name, description, definition, agent_ids)
      VALUES (${recipe.id}, ${recipe.version}, ${recipe.name}, ${recipe.description},
        ${json(definition)}, ${definition.steps.map((step) => step.agent_id)})`);
  }

  /** Reads the current definitions of these recipes, and returns a look-up by recipe. */
  async loadDefinitions(
    recipes: readonly Recipe[],
    transaction: Transaction,
  ): Promise<(recipe: Recipe) => RecipeDefinition> {
    const rows = await transaction.query(sql<{ recipe_id: number; definition: RecipeDefinition }>`
      SELECT recipe_id, definition FROM recipe_versions
      JOIN unnest(${recipes.map(({ id }) => id)}::integer[],
                  ${recipes.map(({ version }) => version)}::integer[]) AS wanted (recipe_id, version)
      USING (recipe_id, version)`);
    const definitions = new Map(rows.map((row) => [row.recipe_id, row.definition]));
    return ({ id }) => {
      const definition = definitions.get(id);
      if (!definition) throw notFound('recipe', id);
      return definition;
    };
  }
}
