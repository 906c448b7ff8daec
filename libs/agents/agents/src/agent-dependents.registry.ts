import { Injectable } from '@nestjs/common';
import type { Transaction } from '#platform/database';
import { Registry } from '#platform/registry';

/** What the agents library needs from recipes. The recipes module implements it. */
export interface AgentRecipes {
  findRecipesUsingAgent(
    agentId: number,
    transaction: Transaction,
  ): Promise<{ id: number; name: string }[]>;
}

export interface OpenRunCounts {
  readonly running: number;
  readonly pending: number;
  readonly waiting: number;
}

/** What the agents library needs from runs. The executions module implements it. */
export interface AgentRuns {
  /** Counts the runs that have not ended and whose recipe version uses the agent. */
  countOpenRuns(agentId: number, transaction: Transaction): Promise<OpenRunCounts>;
  /** Queues the runs that were waiting for the agent's pause or training to end. */
  resumeFrozenRuns(agentId: number, transaction: Transaction): Promise<void>;
}

@Injectable()
export class AgentRecipesRegistry extends Registry<AgentRecipes> {}

@Injectable()
export class AgentRunsRegistry extends Registry<AgentRuns> {}
