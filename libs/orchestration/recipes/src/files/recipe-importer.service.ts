import { Injectable } from '@nestjs/common';
import { type AgentIds, AgentTransferService } from '#agents/agents';
import { HttpToolTransferService } from '#agents/tools';
import { Database, type Transaction } from '#platform/database';
import { invalidRequest } from '#platform/http';
import { findFreeName, makeUniqueSlug } from '#platform/text';
import { requireScopeTo } from '#tenancy/access';
import { ExecutionConfig } from '../definition/definition.dto.js';
import { labelsIfAny } from '../definition/labels.js';
import { agentIdsOf, flattenSteps, isAgentStep, mapSteps } from '../definition/step-tree.js';
import type { StepDefinition } from '../definition/step.dto.js';
import { RecipeVersionsService } from '../recipe-versions.service.js';
import { CreateRecipeDto, PortableRecipe } from '../recipe.dto.js';
import { Recipe } from '../recipe.entity.js';
import type { ImportedRecipeView, RecipeView } from '../recipe.view.js';
import { RecipesService } from '../recipes.service.js';
import { RecipeWarningsService } from '../warnings/recipe-warnings.service.js';
import type { RecipeContents, RecipeFile } from './recipe-file.dto.js';

export interface ImportedRecipe {
  readonly recipe: RecipeView;
  readonly agentIds: AgentIds;
  readonly warnings: string[];
}

/**
 * Normalises steps for comparing: only their sequence counts, and an empty option equals an absent
 * one.
 */
function normalizeSteps(steps: readonly StepDefinition[]): object[] {
  return steps
    .toSorted((a, b) => a.order - b.order)
    .map((step) =>
      Object.fromEntries(Object.entries(step).filter(([name, value]) => name !== 'order' && value)),
    );
}

/** Turns a file's names for agents, recipes and tools into the workspace's. */
interface LocalNames {
  readonly agentIds: AgentIds;
  /** By their numbers in the file, less one. */
  readonly recipes: readonly (string | number)[];
  readonly rename: (tool: string) => string;
}

function toLocalSteps(
  { steps }: PortableRecipe,
  field: string,
  { agentIds, recipes, rename }: LocalNames,
): StepDefinition[] {
  return mapSteps(steps, (step, param) => {
    if (step.kind === 'tool') return { ...step, tool: rename(step.tool) };
    if (step.kind === 'recipe' && /^\d+$/.test(String(step.recipe))) {
      const recipe = recipes[Number(step.recipe) - 1];
      if (recipe !== undefined) return { ...step, recipe };
      throw invalidRequest(
        `${field}.${param}.recipe`,
        "is not the number of one of the file's recipes",
      );
    }
    if (!isAgentStep(step)) return step;
    const agent_id = agentIds.get(step.agent_id);
    if (agent_id !== undefined) return { ...step, agent_id };
    throw invalidRequest(`${field}.${param}.agent_id`, "is not the id of one of the file's agents");
  });
}

/** Imports a recipe into a workspace, with all that came with it. */
@Injectable()
export class RecipeImporter {
  constructor(
    private readonly database: Database,
    private readonly recipes: RecipesService,
    private readonly versions: RecipeVersionsService,
    private readonly httpTools: HttpToolTransferService,
    private readonly agents: AgentTransferService,
    private readonly warnings: RecipeWarningsService,
  ) {}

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

  /**
   * With `over`, it becomes a new version of that recipe, which keeps its name and its schedule.
   * Sub-recipes are always new, since other recipes may have come to call the earlier ones.
   */
  async importRecipe(
    { recipe, agents, sub_recipes = [], http_tools }: RecipeContents,
    transaction: Transaction,
    over?: { readonly id: number; readonly agentIds: AgentIds },
  ): Promise<ImportedRecipe> {
    requireScopeTo('add or overwrite a recipe', 'recipes:write');
    const { ids: agentIds, warnings } = await this.agents.importAgents(
      agents,
      transaction,
      over?.agentIds,
    );
    const tools = await this.httpTools.importTools(http_tools, 'http_tools', transaction);
    warnings.push(...tools.warnings);
    const templateIds = [recipe, ...sub_recipes].map(({ name }) => makeUniqueSlug(name));
    const names = {
      agentIds,
      rename: tools.rename,
      recipes: over ? templateIds.with(0, String(over.id)) : templateIds,
    };
    for (const [index, called] of sub_recipes.entries()) {
      const fields = {
        steps: toLocalSteps(called, `sub_recipes[${index}]`, names),
        template_id: templateIds[index + 1],
      };
      await this.createCopy({ ...called, ...fields }, transaction);
    }
    const steps = toLocalSteps(recipe, 'recipe', names);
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
    const created = await this.createCopy(
      { ...recipe, steps, template_id: templateIds[0] },
      transaction,
    );
    return { recipe: created, agentIds, warnings };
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
  async findReadinessWarnings({ recipe, agentIds }: ImportedRecipe): Promise<string[]> {
    const mustWriteJson = agentIdsOf(
      flattenSteps(recipe.steps).filter((step) => isAgentStep(step) && step.output_schema),
    );
    const { plan } = await this.versions.get(recipe.id, recipe.version);
    return [
      ...(await this.agents.findReadinessWarnings(agentIds.values(), mustWriteJson)),
      ...new Set((await this.warnings.findMissingParts(plan)).map(({ message }) => message)),
    ];
  }

  private async createCopy(fields: CreateRecipeDto, transaction: Transaction): Promise<RecipeView> {
    await transaction.advisoryLock('names of recipes');
    const name = await findFreeName(fields.name, (name) =>
      transaction.repository(Recipe).existsBy({ name }),
    );
    return this.recipes.createInTransaction(transaction, { ...fields, name });
  }
}
