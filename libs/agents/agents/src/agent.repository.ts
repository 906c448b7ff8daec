import { Injectable } from '@nestjs/common';
import { Database, type Transaction, violatedConstraint } from '#platform/database';
import { invalidRequest, notFound, rethrowAsNameConflict } from '#platform/http';
import { AgentLookupService } from './agent-lookup.service.js';
import { Agent } from './agent.entity.js';
import { agentView, type AgentView } from './agent.view.js';

export function explainRefusedWrite(error: unknown): never {
  if (violatedConstraint(error) === 'agents_provider_known') {
    throw invalidRequest('provider_id', 'names no provider. See GET /api/providers');
  }
  return rethrowAsNameConflict('agents_name_unique', 'agent')(error);
}

/** Reads and writes one agent in the database. A write clears the cache. */
@Injectable()
export class AgentRepository {
  constructor(
    private readonly database: Database,
    private readonly agentLookup: AgentLookupService,
  ) {}

  async get(id: number): Promise<Agent> {
    const agent = await this.database.transaction((transaction) =>
      transaction.repository(Agent).findOneBy({ id }),
    );
    if (!agent) throw notFound('agent', id);
    return agent;
  }

  async findAndLock(id: number, transaction: Transaction): Promise<Agent> {
    const agent = await transaction
      .repository(Agent)
      .findOne({ where: { id }, lock: { mode: 'pessimistic_write' } });
    if (!agent) throw notFound('agent', id);
    return agent;
  }

  /** Locks the agent and passes it to `change`, which returns the columns to set. */
  lockAndUpdate(
    id: number,
    change: (agent: Agent, transaction: Transaction) => Partial<Agent> | Promise<Partial<Agent>>,
  ): Promise<AgentView> {
    return this.database.transaction(async (transaction) => {
      await this.update(
        id,
        await change(await this.findAndLock(id, transaction), transaction),
        transaction,
      );
      return agentView(await transaction.repository(Agent).findOneByOrFail({ id }));
    });
  }

  async update(id: number, columns: Partial<Agent>, transaction: Transaction): Promise<void> {
    await transaction
      .repository(Agent)
      .update({ id }, { ...columns, updatedAt: new Date() })
      .catch(explainRefusedWrite);
    await this.agentLookup.clearCacheOnCommit(transaction);
  }
}
