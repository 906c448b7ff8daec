import { Injectable } from '@nestjs/common';
import { ArrayContains } from 'typeorm';
import { AgentLookupService, type AgentRecipes, AgentRecipesRegistry } from '#agents/agents';
import { currentContext } from '#platform/context';
import { Database, type Transaction, violatedConstraint } from '#platform/database';
import {
  ApiError,
  invalidRequest,
  notFound,
  type Page,
  type PageQuery,
  paginate,
} from '#platform/http';
import { toCanonicalJson } from '#platform/json';
import { findSyntaxError } from '#platform/sandbox';
import { makeUniqueSlug } from '#platform/text';
import { PlanLimitsService } from '#tenancy/workspaces';
import { ExecutionConfig, type RecipeDefinition } from './definition/definition.dto.js';
import { labelsIfAny } from './definition/labels.js';
import { allStepsOf } from './definition/planned-step.js';
import { RecipePlan } from './definition/recipe-plan.js';
import { CURRENT_SYNTAX } from './definition/reference.js';
import { RecipeAnalyzerRegistry } from './recipe-analyzer.registry.js';
import { RecipeSchedulerRegistry } from './recipe-scheduler.registry.js';
import { RecipeVersionsService } from './recipe-versions.service.js';
import type { CreateRecipeDto, UpdateRecipeDto } from './recipe.dto.js';
import { Recipe } from './recipe.entity.js';
import {
  type RecipeDetailView,
  recipeView,
  type RecipeView,
  SavedRecipeView,
} from './recipe.view.js';
import { RecipeWarningsService } from './warnings/recipe-warnings.service.js';

const EMPTY: RecipeDefinition = {
  inputs: null,
  outputs: null,
  steps: [],
  execution_config: new ExecutionConfig(),
};

function applyChanges(before: RecipeDefinition, changes: UpdateRecipeDto): RecipeDefinition {
  const { inputs = before.inputs, outputs = before.outputs, steps = before.steps } = changes;
  const execution_config = { ...before.execution_config, ...changes.execution_config };
  const { labels = before.labels } = changes;
  return { inputs, outputs, steps, execution_config, ...labelsIfAny(labels) };
}

function explainTakenId(error: unknown): never {
  if (violatedConstraint(error) !== 'recipes_template_id_unique') throw error;
  const message = 'Another recipe has this template_id. Choose another.';
  throw new ApiError('conflict', message, { param: 'template_id' });
}

function requireOperator(message: string): void {
  if (currentContext().actor.type !== 'operator') throw new ApiError('permission_denied', message);
}

@Injectable()
export class RecipesService implements AgentRecipes {
  constructor(
    private readonly database: Database,
    private readonly versions: RecipeVersionsService,
    private readonly schedules: RecipeSchedulerRegistry,
    private readonly agentLookup: AgentLookupService,
    private readonly plan: PlanLimitsService,
    private readonly analyzers: RecipeAnalyzerRegistry,
    private readonly warnings: RecipeWarningsService,
    agentRecipes: AgentRecipesRegistry,
  ) {
    agentRecipes.register(this);
  }

  async create(fields: CreateRecipeDto): Promise<SavedRecipeView> {
    return this.withWarnings(
      await this.database.transaction((transaction) =>
        this.createInTransaction(transaction, fields),
      ),
    );
  }

  async createInTransaction(
    transaction: Transaction,
    fields: CreateRecipeDto,
  ): Promise<RecipeView> {
    const recipes = transaction.repository(Recipe);
    await this.plan.requireCapacityFor('recipes', transaction, () => recipes.count());
    const templateId = makeUniqueSlug(fields.name);
    const draft = recipes.create({ templateId, description: '', version: 0, isSystem: false });
    return this.save(draft, new RecipePlan(applyChanges(EMPTY, fields)), fields, transaction);
  }

  list(query: PageQuery): Promise<Page<RecipeView>> {
    return paginate(query, (skip, take) =>
      this.database.transaction(async (transaction) => {
        const [recipes, total] = await transaction
          .repository(Recipe)
          .findAndCount({ order: { id: 'ASC' }, skip, take });
        return [recipes.map(await this.createViewMapper(recipes, transaction)), total];
      }),
    );
  }

  async get(name: string): Promise<RecipeDetailView> {
    const current = await this.versions.getCurrent(name);
    const view = await this.database.transaction((transaction) =>
      this.getView(current.recipeId, transaction),
    );
    return { ...view, learning_data: await this.analyzers.getOnly().analyze(current) };
  }

  async update(name: string, changes: UpdateRecipeDto): Promise<SavedRecipeView> {
    const id = await this.versions.resolveRecipeId(name);
    return this.withWarnings(
      await this.database.transaction((transaction) =>
        this.updateInTransaction(transaction, id, changes),
      ),
    );
  }

  async updateInTransaction(
    transaction: Transaction,
    id: number,
    changes: UpdateRecipeDto,
  ): Promise<RecipeView> {
    const recipe = await this.findAndLock(id, transaction);
    const { definition, syntax } = (await this.versions.loadDefinitions([recipe], transaction))(
      recipe,
    );
    const changed = applyChanges(definition, changes);
    // Steps that the save leaves as they were keep their meaning.
    const isSame =
      toCanonicalJson([changed.steps, changed.labels ?? {}]) ===
      toCanonicalJson([definition.steps, definition.labels ?? {}]);
    return this.save(
      recipe,
      new RecipePlan(changed, 'new', isSame ? syntax : CURRENT_SYNTAX),
      changes,
      transaction,
    );
  }

  /** Its runs go on with their version, and its history stays. */
  async delete(name: string): Promise<void> {
    const id = await this.versions.resolveRecipeId(name);
    await this.database.transaction(async (transaction) => {
      await this.findAndLock(id, transaction);
      await this.schedules.getOnly().remove(id, transaction);
      await transaction.repository(Recipe).softDelete({ id });
    });
  }

  async findRecipesUsingAgent(
    agentId: number,
    transaction: Transaction,
  ): Promise<{ id: number; name: string }[]> {
    const recipes = await transaction
      .repository(Recipe)
      .findBy({ agentIds: ArrayContains([agentId]) });
    return recipes.map(({ id, name }) => ({ id, name }));
  }

  async getView(id: number, transaction: Transaction): Promise<RecipeView> {
    const recipe = await transaction.repository(Recipe).findOneBy({ id });
    if (!recipe) throw notFound('recipe', id);
    return (await this.createViewMapper([recipe], transaction))(recipe);
  }

  private async withWarnings(recipe: RecipeView): Promise<SavedRecipeView> {
    const { plan } = await this.versions.get(recipe.id, recipe.version);
    return { ...recipe, warnings: await this.warnings.findAll(plan) };
  }

  private async save(
    recipe: Recipe,
    plan: RecipePlan,
    {
      name,
      description,
      template_id: templateId,
      is_system: isSystem,
      schedule_config,
    }: UpdateRecipeDto,
    transaction: Transaction,
  ): Promise<RecipeView> {
    if (isSystem) requireOperator('Only the operator makes a system recipe. Leave is_system out.');

    const known = await this.agentLookup.lockByIds(plan.agentIds, transaction);
    const stranger = allStepsOf(plan).find(
      (step) => step.kind === 'agent' && !known.has(step.settings.agent_id),
    );
    if (stranger)
      throw invalidRequest(`${stranger.param}.agent_id`, 'is no agent of this workspace');

    for (const step of allStepsOf(plan)) {
      const problem = step.kind === 'code' && findSyntaxError(step.settings.code);
      if (problem)
        throw invalidRequest(
          `${step.param}.code`,
          `is not valid JavaScript: ${problem.replace(/\.$/, '')}`,
        );
    }

    const recipes = transaction.repository(Recipe);
    const version = recipe.version + 1;
    recipes.merge(recipe, { name, description, templateId, isSystem, version });
    recipe.agentIds = [...plan.agentIds];
    await recipes.save(recipe).catch(explainTakenId);
    await this.versions.add(recipe, plan, transaction);
    const saved = { recipeId: recipe.id, version, plan };
    await this.schedules.getOnly().save(saved, schedule_config, transaction);
    return this.getView(recipe.id, transaction);
  }

  /** Call it before any change to a recipe. Only the operator may change a system recipe. */
  async findAndLock(id: number, transaction: Transaction): Promise<Recipe> {
    const recipe = await transaction
      .repository(Recipe)
      .findOne({ where: { id }, lock: { mode: 'for_no_key_update' } });
    if (!recipe) throw notFound('recipe', id);
    if (recipe.isSystem) requireOperator('A system recipe is read-only. Export and import a copy.');
    return recipe;
  }

  private async createViewMapper(
    recipes: Recipe[],
    transaction: Transaction,
  ): Promise<(recipe: Recipe) => RecipeView> {
    const definitionOf = await this.versions.loadDefinitions(recipes, transaction);
    const ids = recipes.map(({ id }) => id);
    const scheduleOf = await this.schedules.getOnly().loadScheduleFields(ids, transaction);
    return (recipe) => recipeView(recipe, definitionOf(recipe), scheduleOf(recipe.id));
  }
}
