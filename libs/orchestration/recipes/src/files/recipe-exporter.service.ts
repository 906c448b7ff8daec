import { Injectable } from '@nestjs/common';
import { AgentTransferService } from '#agents/agents';
import { HttpToolTransferService } from '#agents/tools';
import { withoutPlainCredentials } from '#integrations/http-requests';
import { Database, Transaction } from '#platform/database';
import { ApiError } from '#platform/http';
import { requireScopeTo } from '#tenancy/access';
import { labelsIfAny } from '../definition/labels.js';
import { agentIdsOf, flattenSteps, isAgentStep, mapSteps } from '../definition/step-tree.js';
import { RecipeSchedulerRegistry } from '../recipe-scheduler.registry.js';
import { RecipeVersionsService } from '../recipe-versions.service.js';
import { PortableRecipe } from '../recipe.dto.js';
import { RecipeView } from '../recipe.view.js';
import { RecipesService } from '../recipes.service.js';
import { FORMAT, MAX_SUB_RECIPES, type RecipeContents, RecipeFile } from './recipe-file.dto.js';

export interface ExportedRecipe extends RecipeContents {
  /** Warnings about its agents. */
  readonly warnings: string[];
  readonly schedule_warnings: string[];
}

/** A recipe, and the recipes that it calls at any depth. */
interface RecipeFamily {
  readonly recipes: RecipeView[];
  /** Each recipe's number in the file, by the names that steps give it. */
  readonly numbers: Map<string, number>;
}

function toPortableRecipe(
  recipe: RecipeView,
  agentIds: readonly number[],
  { numbers }: RecipeFamily,
): PortableRecipe {
  const { name, description, inputs, outputs, execution_config, labels } = recipe;
  // Ids mean nothing in another workspace, so agents and recipes are numbered within the file.
  const steps = mapSteps(recipe.steps, (step) => {
    if (isAgentStep(step)) return { ...step, agent_id: agentIds.indexOf(step.agent_id) + 1 };
    if (step.kind === 'http') return { ...step, request: withoutPlainCredentials(step.request) };
    if (step.kind !== 'recipe') return step;
    const given = String(step.recipe);
    return {
      ...step,
      recipe: numbers.get(given) ?? (/^\d+$/.test(given) ? 'deleted-recipe' : given),
    };
  });
  return { name, description, inputs, outputs, execution_config, steps, ...labelsIfAny(labels) };
}

/** Exports a recipe with its agents, sub-recipes and HTTP tools. Only the fields named here are copied. */
@Injectable()
export class RecipeExporter {
  constructor(
    private readonly database: Database,
    private readonly recipes: RecipesService,
    private readonly versions: RecipeVersionsService,
    private readonly schedules: RecipeSchedulerRegistry,
    private readonly agents: AgentTransferService,
    private readonly httpTools: HttpToolTransferService,
  ) {}

  async exportAsFile(nameOrId: string): Promise<RecipeFile> {
    const id = await this.versions.resolveRecipeId(nameOrId);
    const { warnings, schedule_warnings, ...contents } = await this.database.transaction(
      (transaction) => this.export(id, transaction),
    );
    return { ...FORMAT, ...contents, warnings: [...warnings, ...schedule_warnings] };
  }

  async export(id: number, transaction: Transaction): Promise<ExportedRecipe> {
    requireScopeTo('copy a recipe out of the workspace', 'recipes:read');
    const own = await this.recipes.getView(id, transaction);
    const family = await this.findFamily(own, transaction);
    const steps = family.recipes.flatMap((recipe) => recipe.steps);
    const agentIds = agentIdsOf(steps);
    const { agents, warnings } = await this.agents.exportAgents(agentIds, transaction);
    const schedule = await this.schedules.getOnly().exportSchedule(id, transaction);
    const called = family.recipes
      .slice(1)
      .map((recipe) => toPortableRecipe(recipe, agentIds, family));
    const tools = flattenSteps(steps).flatMap((step) => (step.kind === 'tool' ? step.tool : []));
    return {
      recipe: {
        ...toPortableRecipe(own, agentIds, family),
        schedule_config: schedule.schedule_config,
      },
      agents,
      sub_recipes: called.length > 0 ? called : undefined,
      http_tools: await this.httpTools.exportTools(tools, transaction),
      warnings,
      schedule_warnings: schedule.warnings,
    };
  }

  private async findFamily(first: RecipeView, transaction: Transaction): Promise<RecipeFamily> {
    const family: RecipeFamily = { recipes: [first], numbers: new Map() };
    // The list grows while it is read.
    for (const recipe of family.recipes) {
      for (const step of flattenSteps(recipe.steps)) {
        const name = step.kind === 'recipe' ? String(step.recipe) : undefined;
        const id =
          name === undefined || family.numbers.has(name)
            ? undefined
            : await this.versions.findId(name, transaction);
        if (name === undefined || id === undefined) continue;
        const known = family.recipes.findIndex((other) => other.id === id);
        family.numbers.set(
          name,
          known >= 0 ? known + 1 : family.recipes.push(await this.recipes.getView(id, transaction)),
        );
        if (family.recipes.length > MAX_SUB_RECIPES + 1) {
          throw new ApiError(
            'invalid_state',
            `This recipe calls over ${MAX_SUB_RECIPES} others, which is more than a file holds.`,
          );
        }
      }
    }
    return family;
  }
}
