import { Injectable } from '@nestjs/common';
import { Caches, Database, sql, type Transaction, type WorkspaceCache } from '#database';
import { ApiError } from '#http';
import { Agent } from './agent.entity.js';

/** Agents as the code that puts them to work sees them. Cached, because every step asks. */
@Injectable()
export class AgentRoster {
  private readonly cache: WorkspaceCache<Agent | undefined>;

  constructor(
    private readonly database: Database,
    caches: Caches,
  ) {
    this.cache = caches.create('agents');
  }

  /** The agent, or an `invalid_state` that says why it cannot work. */
  async requireActive(id: number): Promise<Agent> {
    const agent = await this.cache.get(id, () => this.load(id));
    if (!agent) throw new ApiError('invalid_state', `Agent ${id} has been deleted. Use another.`);
    if (agent.status === 'active') return agent;
    throw new ApiError(
      'invalid_state',
      `The agent "${agent.name}" is ${agent.status}. Activate it with POST /api/agents/${id}/start.`,
    );
  }

  /** Those of `ids` that are the workspace's. They cannot be deleted until the transaction ends. */
  async hold(ids: readonly number[], transaction: Transaction): Promise<Set<number>> {
    const rows = await transaction.query(sql<{ id: number }>`
      SELECT id FROM agents WHERE id = ANY(${ids}) FOR KEY SHARE`);
    return new Set(rows.map(({ id }) => id));
  }

  refreshOnCommit(transaction: Transaction): Promise<void> {
    return this.cache.clearOnCommit(transaction);
  }

  private load(id: number): Promise<Agent | undefined> {
    return this.database.transaction(
      async (transaction) => (await transaction.repository(Agent).findOneBy({ id })) ?? undefined,
    );
  }
}
