import { Injectable } from '@nestjs/common';
import type { Transaction } from '#platform/database';
import { Registry } from '#platform/registry';

/** What the agents library needs from recipes. The recipes module implements it. */
export interface RecipeUsers {
  recipesUsing(agentId: number, transaction: Transaction): Promise<{ id: number; name: string }[]>;
}

export interface OpenRuns {
  readonly running: number;
  readonly pending: number;
  readonly waiting: number;
}

/** What the agents library needs from runs. The executions module implements it. */
export interface RunUsers {
  /** The runs that have not ended, and whose version of their recipe names the agent. */
  openRunsOf(agentId: number, transaction: Transaction): Promise<OpenRuns>;
  /** Lets the runs that the agent has frozen look at it again. */
  thaw(agentId: number, transaction: Transaction): Promise<void>;
}

@Injectable()
export class AgentRecipesRegistry extends Registry<RecipeUsers> {}

@Injectable()
export class AgentRunsRegistry extends Registry<RunUsers> {}
