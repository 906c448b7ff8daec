import { Injectable } from '@nestjs/common';
import type { Transaction } from '#platform/database';

export interface RecipeUsers {
  recipesUsing(agentId: number, transaction: Transaction): Promise<{ id: number; name: string }[]>;
}

export interface OpenRuns {
  readonly running: number;
  readonly pending: number;
  readonly waiting: number;
}

export interface RunUsers {
  /** The runs that have not ended, and whose version of their recipe names the agent. */
  openRunsOf(agentId: number, transaction: Transaction): Promise<OpenRuns>;
  /** Lets the runs that the agent has frozen look at it again. */
  thaw(agentId: number, transaction: Transaction): Promise<void>;
}

/** The libraries above this one that need agents. They register as they are made. */
@Injectable()
export class AgentDependents {
  recipes!: RecipeUsers;
  runs!: RunUsers;
}
