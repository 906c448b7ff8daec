import { Injectable } from '@nestjs/common';
import { type AgentIds, AgentRepository, AgentTransferService } from '#agents/agents';
import { RecipeImporter } from '#orchestration/recipes';
import type { Transaction } from '#platform/database';
import { ApiError } from '#platform/http';
import type { ItemSnapshot } from '../item-snapshot.js';
import { type Baseline, digestFields, digestValue, editedFields } from './baseline.js';

export interface PreviousVersion {
  readonly id: number;
  readonly baseline: Baseline;
}

export interface Copy extends PreviousVersion {
  readonly name: string;
  /** What is left to do. Call it after the commit. */
  warnings(): Promise<string[]>;
}

interface ImportedSnapshot {
  readonly id: number;
  readonly name: string;
  readonly agentIds: AgentIds;
  readonly warnings: string[];
  readonly problems: () => Promise<string[]>;
}

function agentsKept(
  { recipe, agents }: ItemSnapshot,
  { id: copyId, baseline }: PreviousVersion,
): AgentIds {
  if (!recipe) return new Map([[agents[0].id, copyId]]);
  return new Map(
    agents.flatMap(({ id, name }) =>
      baseline.agents.filter((old) => old.name === name).map((old) => [id, old.id] as const),
    ),
  );
}

/** The warnings of an upgrade, without those that the earlier install already gave. */
function upgradeWarnings(before: Baseline, now: Baseline): string[] {
  const unused = before.agents.filter((old) => !now.agents.some(({ id }) => id === old.id));
  const schedule =
    "The item's schedule or trigger has changed, and the copy keeps its own. Compare their schedule_config.";
  return [
    ...now.warnings.filter((warning) => !before.warnings.includes(warning)),
    ...(now.schedule === before.schedule ? [] : [schedule]),
    ...unused.map(({ id, name }) => `Agent ${id}, "${name}", is no longer part of the recipe.`),
  ];
}

/** Imports an item's snapshot into the workspace, and records a baseline of the copy. */
@Injectable()
export class SnapshotInstaller {
  constructor(
    private readonly agents: AgentTransferService,
    private readonly rows: AgentRepository,
    private readonly recipes: RecipeImporter,
  ) {}

  async install(
    snapshot: ItemSnapshot,
    transaction: Transaction,
    over?: PreviousVersion,
  ): Promise<Copy> {
    const placed = await this.importSnapshot(snapshot, transaction, over);
    const baseline = await this.captureBaseline(snapshot, placed, transaction);
    const notes = over
      ? upgradeWarnings(over.baseline, baseline)
      : [...snapshot.warnings, ...snapshot.schedule_warnings];
    return {
      id: placed.id,
      name: placed.name,
      baseline,
      warnings: async () => [...notes, ...placed.warnings, ...(await placed.problems())],
    };
  }

  /** The local edits that an upgrade would undo. It locks the copy, so that no more can be made. */
  async findLocalEdits(
    { id, baseline }: PreviousVersion,
    transaction: Transaction,
  ): Promise<string[]> {
    const own = await (baseline.recipe ? this.recipes : this.agents).lockAndReadPortableFields(
      id,
      transaction,
    );
    if (!own)
      throw new ApiError('invalid_state', 'The copy has been deleted. Install the item again.');
    const edits = baseline.recipe
      ? editedFields(own, baseline.recipe).map((field) => `the recipe's ${field}`)
      : [];
    for (const agent of baseline.agents) {
      const fields = await this.agents.lockAndReadPortableFields(agent.id, transaction);
      const edited = fields ? editedFields(fields, agent.prints) : ['deletion'];
      edits.push(...edited.map((field) => `the ${field} of the agent "${agent.name}"`));
    }
    return edits;
  }

  private async importSnapshot(
    snapshot: ItemSnapshot,
    transaction: Transaction,
    over?: PreviousVersion,
  ): Promise<ImportedSnapshot> {
    const { recipe, agents } = snapshot;
    const earlier = over && { id: over.id, agentIds: agentsKept(snapshot, over) };
    if (recipe) {
      const placed = await this.recipes.importRecipe({ ...snapshot, recipe }, transaction, earlier);
      const { id, name } = placed.recipe;
      return { ...placed, id, name, problems: () => this.recipes.findReadinessWarnings(placed) };
    }
    const { ids, warnings } = await this.agents.importAgents(
      agents,
      transaction,
      earlier?.agentIds,
    );
    const { id, name } = await this.rows.findAndLock(ids.get(agents[0].id) ?? 0, transaction);
    return {
      id,
      name,
      agentIds: ids,
      warnings,
      problems: () => this.agents.findReadinessWarnings([id]),
    };
  }

  private async captureBaseline(
    snapshot: ItemSnapshot,
    placed: ImportedSnapshot,
    transaction: Transaction,
  ): Promise<Baseline> {
    const agents = [];
    for (const { id: idInItem, name } of snapshot.agents) {
      const id = placed.agentIds.get(idInItem) ?? 0;
      agents.push({
        name,
        id,
        prints: digestFields(await this.agents.lockAndReadPortableFields(id, transaction)),
      });
    }
    return {
      recipe:
        snapshot.recipe &&
        digestFields(await this.recipes.lockAndReadPortableFields(placed.id, transaction)),
      agents,
      schedule: digestValue(snapshot.recipe?.schedule_config),
      warnings: snapshot.warnings,
    };
  }
}
