import { Injectable } from '@nestjs/common';
import { Database, type Transaction, violatedConstraint } from '#platform/database';
import { invalidRequest, notFound, takenName } from '#platform/http';
import { AgentRoster } from './agent-roster.js';
import { Agent } from './agent.entity.js';
import { agentView, type AgentView } from './agent.view.js';

export function explainRefusedWrite(error: unknown): never {
  if (violatedConstraint(error) === 'agents_provider_known') {
    throw invalidRequest('provider_id', 'names no provider. See GET /api/providers');
  }
  return takenName('agents_name_unique', 'agent')(error);
}

/** Reads and writes one agent, past the cache and keeping it true. */
@Injectable()
export class AgentRows {
  constructor(
    private readonly database: Database,
    private readonly roster: AgentRoster,
  ) {}

  async get(id: number): Promise<Agent> {
    const agent = await this.database.transaction((transaction) =>
      transaction.repository(Agent).findOneBy({ id }),
    );
    if (!agent) throw notFound('agent', id);
    return agent;
  }

  async lock(id: number, transaction: Transaction): Promise<Agent> {
    const agent = await transaction
      .repository(Agent)
      .findOne({ where: { id }, lock: { mode: 'pessimistic_write' } });
    if (!agent) throw notFound('agent', id);
    return agent;
  }

  /** `change` gets the agent as it is, locked, and answers with the columns to set. */
  change(
    id: number,
    change: (agent: Agent, transaction: Transaction) => Partial<Agent> | Promise<Partial<Agent>>,
  ): Promise<AgentView> {
    return this.database.transaction(async (transaction) => {
      await this.write(
        id,
        await change(await this.lock(id, transaction), transaction),
        transaction,
      );
      return agentView(await transaction.repository(Agent).findOneByOrFail({ id }));
    });
  }

  async write(id: number, columns: Partial<Agent>, transaction: Transaction): Promise<void> {
    await transaction
      .repository(Agent)
      .update({ id }, { ...columns, updatedAt: new Date() })
      .catch(explainRefusedWrite);
    await this.roster.refreshOnCommit(transaction);
  }
}
