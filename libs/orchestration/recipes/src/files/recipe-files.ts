import { Injectable } from '@nestjs/common';
import { AgentCopies, type AgentIds } from '#agents/agents';
import { Database, type Transaction } from '#platform/database';
import { invalidRequest } from '#platform/http';
import { freeNameFor } from '#platform/text';
import { requireScopeTo } from '#tenancy/access';
import { ExecutionConfig, type StepDto } from '../definition/definition.dto.js';
import { RecipeSchedules } from '../recipe-schedules.js';
import { RecipeVersions } from '../recipe-versions.js';
import { Recipe } from '../recipe.entity.js';
import type { ImportedRecipeView, RecipeView } from '../recipe.view.js';
import { Recipes } from '../recipes.js';
import { FORMAT, type RecipeFile } from './recipe-file.dto.js';

type Contents = Pick<RecipeFile, 'recipe' | 'agents'>;

export interface TakenRecipe extends Contents {
  /** About its agents. */
  readonly warnings: string[];
  readonly schedule_warnings: string[];
}

export interface PlacedRecipe {
  readonly recipe: RecipeView;
  readonly agentIds: AgentIds;
  readonly warnings: string[];
}

/** Their sequence counts and its numbers do not. An option that is empty or off is one left out. */
function meaningOf(steps: readonly StepDto[]): object[] {
  return steps
    .toSorted((a, b) => a.order - b.order)
    .map((step) =>
      Object.fromEntries(Object.entries(step).filter(([name, value]) => name !== 'order' && value)),
    );
}

/** Takes a recipe out of a workspace, and into one. Only fields named here ever travel. */
@Injectable()
export class RecipeFiles {
  constructor(
    private readonly database: Database,
    private readonly recipes: Recipes,
    private readonly versions: RecipeVersions,
    private readonly schedules: RecipeSchedules,
    private readonly agents: AgentCopies,
  ) {}

  async export(nameOrId: string): Promise<RecipeFile> {
    const id = await this.versions.idOf(nameOrId);
    const { recipe, agents, warnings, schedule_warnings } = await this.database.transaction(
      (transaction) => this.take(id, transaction),
    );
    return { ...FORMAT, recipe, agents, warnings: [...warnings, ...schedule_warnings] };
  }

  /** All of it or none. The agents are new and active, so the recipe can run at once. */
  async import(file: RecipeFile): Promise<ImportedRecipeView> {
    const placed = await this.database.transaction((transaction) => this.place(file, transaction));
    const warnings = [...file.warnings, ...placed.warnings, ...(await this.problemsOf(placed))];
    return { ...placed.recipe, warnings };
  }

  async take(id: number, transaction: Transaction): Promise<TakenRecipe> {
    requireScopeTo('copy a recipe out of the workspace', 'recipes:read');
    const { name, description, inputs, outputs, steps, execution_config } = await this.recipes.view(
      id,
      transaction,
    );
    const agentIds = [...new Set(steps.map((step) => step.agent_id))];
    const { agents, warnings } = await this.agents.take(agentIds, transaction);
    const schedule = await this.schedules.getOnly().portable(id, transaction);
    const recipe = {
      name,
      description,
      inputs,
      outputs,
      execution_config,
      steps: steps.map((step) => ({ ...step, agent_id: agentIds.indexOf(step.agent_id) + 1 })),
      schedule_config: schedule.schedule_config,
    };
    return { recipe, agents, warnings, schedule_warnings: schedule.warnings };
  }

  /** With `over`, it becomes a new version of that recipe, which keeps its name and its schedule. */
  async place(
    { recipe, agents }: Contents,
    transaction: Transaction,
    over?: { readonly id: number; readonly agentIds: AgentIds },
  ): Promise<PlacedRecipe> {
    requireScopeTo('add or overwrite a recipe', 'recipes:write');
    const { ids: agentIds, warnings } = await this.agents.place(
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
      const { description = '', inputs = null, outputs = null } = recipe;
      const execution_config = { ...new ExecutionConfig(), ...recipe.execution_config };
      const changes = { description, inputs, outputs, steps, execution_config };
      return {
        recipe: await this.recipes.updateIn(transaction, over.id, changes),
        agentIds,
        warnings,
      };
    }
    await transaction.lock('names of recipes');
    const name = await freeNameFor(recipe.name, (name) =>
      transaction.repository(Recipe).existsBy({ name }),
    );
    return {
      recipe: await this.recipes.createIn(transaction, { ...recipe, name, steps }),
      agentIds,
      warnings,
    };
  }

  /**
   * What `place` would write over, by field, in a form that is equal where the meaning is. Undefined
   * for a deleted recipe. It locks the recipe.
   */
  async overwritable(id: number, transaction: Transaction): Promise<object | undefined> {
    requireScopeTo('overwrite a recipe', 'recipes:write');
    const lock = { mode: 'for_no_key_update' } as const;
    if (!(await transaction.repository(Recipe).findOne({ where: { id }, lock }))) return undefined;
    const { description, inputs, outputs, steps, execution_config } = await this.recipes.view(
      id,
      transaction,
    );
    return { description, inputs, outputs, steps: meaningOf(steps), execution_config };
  }

  /** Call it after the commit. */
  problemsOf({ recipe, agentIds }: PlacedRecipe): Promise<string[]> {
    const mustWriteJson = recipe.steps
      .filter((step) => step.output_schema)
      .map((step) => step.agent_id);
    return this.agents.problemsOf(agentIds.values(), mustWriteJson);
  }
}
