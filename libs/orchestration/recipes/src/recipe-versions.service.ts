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
import type { Syntax } from './definition/reference.js';
import type { RecipeVersionView } from './recipe-version.view.js';
import type { Recipe } from './recipe.entity.js';

export interface RecipeVersion {
  readonly recipeId: number;
  readonly version: number;
  readonly plan: RecipePlan;
}

export interface StoredDefinition {
  readonly definition: RecipeDefinition;
  readonly syntax: Syntax;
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

  /** The id of the recipe that a step names, or undefined if there is none. */
  async findId(name: string, transaction: Transaction): Promise<number | undefined> {
    const [recipe] = await transaction.query(sql<{ id: number }>`
      SELECT id FROM recipes WHERE ${named(name)} AND deleted_at IS NULL`);
    return recipe?.id;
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
      const row = await this.database.lookup(sql<StoredDefinition>`
        SELECT definition, syntax FROM recipe_versions WHERE recipe_id = ${recipeId} AND version = ${version}`);
      if (!row) throw notFound('recipe', recipeId);
      const plan = await this.compilations.run(
        currentWorkspaceId(),
        () => new RecipePlan(row.definition, 'saved', row.syntax),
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

  async add(
    recipe: Recipe,
    { definition, syntax, agentIds }: RecipePlan,
    transaction: Transaction,
  ): Promise<void> {
    await transaction.query(sql`
      INSERT INTO recipe_versions (recipe_id, version, name, description, definition, syntax, agent_ids)
      VALUES (${recipe.id}, ${recipe.version}, ${recipe.name}, ${recipe.description},
        ${json(definition)}, ${syntax}, ${agentIds})`);
  }

  /** Reads the current definitions of these recipes, and returns a look-up by recipe. */
  async loadDefinitions(
    recipes: readonly Recipe[],
    transaction: Transaction,
  ): Promise<(recipe: Recipe) => StoredDefinition> {
    const rows = await transaction.query(sql<StoredDefinition & { recipe_id: number }>`
      SELECT recipe_id, definition, syntax FROM recipe_versions
      JOIN unnest(${recipes.map(({ id }) => id)}::integer[],
                  ${recipes.map(({ version }) => version)}::integer[]) AS wanted (recipe_id, version)
      USING (recipe_id, version)`);
    const definitions = new Map(rows.map((row) => [row.recipe_id, row]));
    return ({ id }) => {
      const definition = definitions.get(id);
      if (!definition) throw notFound('recipe', id);
      return definition;
    };
  }
}
