import { Injectable } from '@nestjs/common';
import { AgentCopies, type AgentIds, AgentRows } from '#agents/agents';
import { RecipeFiles } from '#orchestration/recipes';
import type { Transaction } from '#platform/database';
import { ApiError } from '#platform/http';
import type { Snapshot } from '../snapshot.js';
import { type Baseline, editedFields, printOf, printsOf } from './baseline.js';

export interface Earlier {
  readonly id: number;
  readonly baseline: Baseline;
}

export interface Copy extends Earlier {
  readonly name: string;
  /** What is left to do. Call it after the commit. */
  warnings(): Promise<string[]>;
}

interface Placed {
  readonly id: number;
  readonly name: string;
  readonly agentIds: AgentIds;
  readonly warnings: string[];
  readonly problems: () => Promise<string[]>;
}

function agentsKept({ recipe, agents }: Snapshot, { id: copyId, baseline }: Earlier): AgentIds {
  if (!recipe) return new Map([[agents[0].id, copyId]]);
  return new Map(
    agents.flatMap(({ id, name }) =>
      baseline.agents.filter((old) => old.name === name).map((old) => [id, old.id] as const),
    ),
  );
}

/** What an upgrade leaves to do, without what was said before. */
function newsSince(before: Baseline, now: Baseline): string[] {
  const unused = before.agents.filter((old) => !now.agents.some(({ id }) => id === old.id));
  const schedule =
    "The item's schedule or trigger has changed, and the copy keeps its own. Compare their schedule_config.";
  return [
    ...now.warnings.filter((warning) => !before.warnings.includes(warning)),
    ...(now.schedule === before.schedule ? [] : [schedule]),
    ...unused.map(({ id, name }) => `Agent ${id}, "${name}", is no longer part of the recipe.`),
  ];
}

/** Puts a snapshot into the workspace as an import does, and remembers how it left the copy. */
@Injectable()
export class Copies {
  constructor(
    private readonly agents: AgentCopies,
    private readonly rows: AgentRows,
    private readonly recipes: RecipeFiles,
  ) {}

  async make(snapshot: Snapshot, transaction: Transaction, over?: Earlier): Promise<Copy> {
    const placed = await this.place(snapshot, transaction, over);
    const baseline = await this.baselineOf(snapshot, placed, transaction);
    const notes = over
      ? newsSince(over.baseline, baseline)
      : [...snapshot.warnings, ...snapshot.schedule_warnings];
    return {
      id: placed.id,
      name: placed.name,
      baseline,
      warnings: async () => [...notes, ...placed.warnings, ...(await placed.problems())],
    };
  }

  /** The edits that an upgrade would undo. The copy stays locked, so that none can slip in after. */
  async editsTo({ id, baseline }: Earlier, transaction: Transaction): Promise<string[]> {
    const own = await (baseline.recipe ? this.recipes : this.agents).overwritable(id, transaction);
    if (!own)
      throw new ApiError('invalid_state', 'The copy has been deleted. Install the item again.');
    const edits = baseline.recipe
      ? editedFields(own, baseline.recipe).map((field) => `the recipe's ${field}`)
      : [];
    for (const agent of baseline.agents) {
      const fields = await this.agents.overwritable(agent.id, transaction);
      const edited = fields ? editedFields(fields, agent.prints) : ['deletion'];
      edits.push(...edited.map((field) => `the ${field} of the agent "${agent.name}"`));
    }
    return edits;
  }

  private async place(
    snapshot: Snapshot,
    transaction: Transaction,
    over?: Earlier,
  ): Promise<Placed> {
    const { recipe, agents } = snapshot;
    const earlier = over && { id: over.id, agentIds: agentsKept(snapshot, over) };
    if (recipe) {
      const placed = await this.recipes.place({ recipe, agents }, transaction, earlier);
      const { id, name } = placed.recipe;
      return { ...placed, id, name, problems: () => this.recipes.problemsOf(placed) };
    }
    const { ids, warnings } = await this.agents.place(agents, transaction, earlier?.agentIds);
    const { id, name } = await this.rows.lock(ids.get(agents[0].id) ?? 0, transaction);
    return { id, name, agentIds: ids, warnings, problems: () => this.agents.problemsOf([id]) };
  }

  private async baselineOf(
    snapshot: Snapshot,
    placed: Placed,
    transaction: Transaction,
  ): Promise<Baseline> {
    const agents = [];
    for (const { id: idInItem, name } of snapshot.agents) {
      const id = placed.agentIds.get(idInItem) ?? 0;
      agents.push({ name, id, prints: printsOf(await this.agents.overwritable(id, transaction)) });
    }
    return {
      recipe: snapshot.recipe && printsOf(await this.recipes.overwritable(placed.id, transaction)),
      agents,
      schedule: printOf(snapshot.recipe?.schedule_config),
      warnings: snapshot.warnings,
    };
  }
}
