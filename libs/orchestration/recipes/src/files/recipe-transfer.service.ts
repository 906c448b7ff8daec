import { Injectable } from '@nestjs/common';
import { type AgentIds, AgentTransferService } from '#agents/agents';
import { Database, type Transaction } from '#platform/database';
import { invalidRequest } from '#platform/http';
import { findFreeName } from '#platform/text';
import { requireScopeTo } from '#tenancy/access';
import { ExecutionConfig, type StepDto } from '../definition/definition.dto.js';
import { labelsIfAny } from '../definition/labels.js';
import { RecipeSchedulerRegistry } from '../recipe-scheduler.registry.js';
import { RecipeVersionsService } from '../recipe-versions.service.js';
import { Recipe } from '../recipe.entity.js';
import type { ImportedRecipeView, RecipeView } from '../recipe.view.js';
import { RecipesService } from '../recipes.service.js';
import { FORMAT, type RecipeFile } from './recipe-file.dto.js';

type Contents = Pick<RecipeFile, 'recipe' | 'agents'>;

export interface ExportedRecipe extends Contents {
  /** Warnings about its agents. */
  readonly warnings: string[];
  readonly schedule_warnings: string[];
}

export interface ImportedRecipe {
  readonly recipe: RecipeView;
  readonly agentIds: AgentIds;
  readonly warnings: string[];
}

/**
 * Normalises steps for comparing: only their sequence counts, and an empty option equals an absent
 * one.
 */
function normalizeSteps(steps: readonly StepDto[]): object[] {
  return steps
    .toSorted((a, b) => a.order - b.order)
    .map((step) =>
      Object.fromEntries(Object.entries(step).filter(([name, value]) => name !== 'order' && value)),
    );
}

/**
 * Exports a recipe from a workspace, and imports it into one. Only the fields named here are
 * copied.
 */
@Injectable()
export class RecipeTransferService {
  constructor(
    private readonly database: Database,
    private readonly recipes: RecipesService,
    private readonly versions: RecipeVersionsService,
    private readonly schedules: RecipeSchedulerRegistry,
    private readonly agents: AgentTransferService,
  ) {}

  async exportRecipeAsFile(nameOrId: string): Promise<RecipeFile> {
    const id = await this.versions.resolveRecipeId(nameOrId);
    const { recipe, agents, warnings, schedule_warnings } = await this.database.transaction(
      (transaction) => this.exportRecipe(id, transaction),
    );
    return { ...FORMAT, recipe, agents, warnings: [...warnings, ...schedule_warnings] };
  }

  /** All of it or none. The agents are new and active, so the recipe can run at once. */
  async importRecipeFromFile(file: RecipeFile): Promise<ImportedRecipeView> {
    const placed = await this.database.transaction((transaction) =>
      this.importRecipe(file, transaction),
    );
    const warnings = [
      ...file.warnings,
      ...placed.warnings,
      ...(await this.findReadinessWarnings(placed)),
    ];
    return { ...placed.recipe, warnings };
  }

  async exportRecipe(id: number, transaction: Transaction): Promise<ExportedRecipe> {
    requireScopeTo('copy a recipe out of the workspace', 'recipes:read');
    const { name, description, inputs, outputs, steps, execution_config, labels } =
      await this.recipes.getView(id, transaction);
    const agentIds = [...new Set(steps.map((step) => step.agent_id))];
    const { agents, warnings } = await this.agents.exportAgents(agentIds, transaction);
    const schedule = await this.schedules.getOnly().exportSchedule(id, transaction);
    const recipe = {
      name,
      description,
      inputs,
      outputs,
      execution_config,
      steps: steps.map((step) => ({ ...step, agent_id: agentIds.indexOf(step.agent_id) + 1 })),
      schedule_config: schedule.schedule_config,
      ...labelsIfAny(labels),
    };
    return { recipe, agents, warnings, schedule_warnings: schedule.warnings };
  }

  /** With `over`, it becomes a new version of that recipe, which keeps its name and its schedule. */
  async importRecipe(
    { recipe, agents }: Contents,
    transaction: Transaction,
    over?: { readonly id: number; readonly agentIds: AgentIds },
  ): Promise<ImportedRecipe> {
    requireScopeTo('add or overwrite a recipe', 'recipes:write');
    const { ids: agentIds, warnings } = await this.agents.importAgents(
      agents,
      transaction,
      over?.agentIds,
    );
    const steps = recipe.steps.map((step, index) => {
      const agent_id = agentIds.get(step.agent_id);
      if (agent_id !== undefined) return { ...step, agent_id };
      throw invalidRequest(
        `recipe.steps[${index}].agent_id`,
        "is not the id of one of the file's agents",
      );
    });
    if (over) {
      const { description = '', inputs = null, outputs = null, labels = {} } = recipe;
      const execution_config = { ...new ExecutionConfig(), ...recipe.execution_config };
      const changes = { description, inputs, outputs, steps, execution_config, labels };
      return {
        recipe: await this.recipes.updateInTransaction(transaction, over.id, changes),
        agentIds,
        warnings,
      };
    }
    await transaction.advisoryLock('names of recipes');
    const name = await findFreeName(recipe.name, (name) =>
      transaction.repository(Recipe).existsBy({ name }),
    );
    return {
      recipe: await this.recipes.createInTransaction(transaction, { ...recipe, name, steps }),
      agentIds,
      warnings,
    };
  }

  /**
   * Locks the recipe, and returns the fields that an import would overwrite, normalised for
   * comparing. Returns undefined for a deleted recipe.
   */
  async lockAndReadPortableFields(
    id: number,
    transaction: Transaction,
  ): Promise<object | undefined> {
    requireScopeTo('overwrite a recipe', 'recipes:write');
    const lock = { mode: 'for_no_key_update' } as const;
    if (!(await transaction.repository(Recipe).findOne({ where: { id }, lock }))) return undefined;
    const { description, inputs, outputs, steps, execution_config, labels } =
      await this.recipes.getView(id, transaction);
    return {
      description,
      inputs,
      outputs,
      steps: normalizeSteps(steps),
      execution_config,
      ...labelsIfAny(labels),
    };
  }

  /** Call it after the commit. */
  findReadinessWarnings({ recipe, agentIds }: ImportedRecipe): Promise<string[]> {
    const mustWriteJson = recipe.steps
      .filter((step) => step.output_schema)
      .map((step) => step.agent_id);
    return this.agents.findReadinessWarnings(agentIds.values(), mustWriteJson);
  }
}
