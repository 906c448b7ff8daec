import { Injectable } from '@nestjs/common';
import { AgentCopies } from '#agents';
import { Database } from '#database';
import { invalidRequest } from '#http';
import { freeNameFor } from '#text';
import { RecipeSchedules } from '../recipe-schedules.js';
import { RecipeVersions } from '../recipe-versions.js';
import { Recipe } from '../recipe.entity.js';
import type { ImportedRecipeView } from '../recipe.view.js';
import { Recipes } from '../recipes.js';
import { FORMAT, type RecipeFile } from './recipe-file.dto.js';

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
    const recipeId = await this.versions.idOf(nameOrId);
    return this.database.transaction(async (transaction) => {
      const { name, description, inputs, outputs, steps, execution_config } =
        await this.recipes.view(recipeId, transaction);
      const agentIds = [...new Set(steps.map((step) => step.agent_id))];
      const { agents, warnings } = await this.agents.take(agentIds, transaction);
      const schedule = await this.schedules.scheduler.portable(recipeId, transaction);
      const recipe = {
        ...{ name, description, inputs, outputs, execution_config },
        steps: steps.map((step) => ({ ...step, agent_id: agentIds.indexOf(step.agent_id) + 1 })),
        schedule_config: schedule.schedule_config,
      };
      return { ...FORMAT, recipe, agents, warnings: [...warnings, ...schedule.warnings] };
    });
  }

  /** All of it or none. The agents are new and active, so the recipe can run at once. */
  import({ recipe, agents, warnings }: RecipeFile): Promise<ImportedRecipeView> {
    return this.database.transaction(async (transaction) => {
      const placed = await this.agents.place(agents, transaction);
      const steps = recipe.steps.map((step, index) => {
        const agent_id = placed.ids.get(step.agent_id);
        if (agent_id !== undefined) return { ...step, agent_id };
        throw invalidRequest(
          `recipe.steps[${index}].agent_id`,
          "is not the id of one of the file's agents",
        );
      });
      await transaction.lock('names of recipes');
      const name = await freeNameFor(recipe.name, (name) =>
        transaction.repository(Recipe).existsBy({ name }),
      );
      return {
        ...(await this.recipes.createIn(transaction, { ...recipe, name, steps })),
        warnings: [...warnings, ...placed.warnings],
      };
    });
  }
}
