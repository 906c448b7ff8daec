import { Injectable } from '@nestjs/common';
import { Database, type Transaction, violatedConstraint } from '#database';
import { ApiError, invalidRequest, notFound, type Page, pageOf } from '#http';
import { Toolbox } from '#tools';
import { PlanLimits } from '#workspaces';
import { AgentRoster } from './agent-roster.js';
import type {
  AgentQuery,
  CreateAgentDto,
  ModelConfigDto,
  PersonaDto,
  ToolsDto,
  UpdateAgentDto,
} from './agent.dto.js';
import { Agent } from './agent.entity.js';
import { type AgentView, agentView } from './agent.view.js';

/** Something above this library that needs agents, and so has a say in deleting one. */
export interface AgentDependents {
  /** Descriptions such as `recipe "Triage"`. */
  using(agentId: number, transaction: Transaction): Promise<string[]>;
}

function explainTakenName(error: unknown): never {
  if (violatedConstraint(error) !== 'agents_name_unique') throw error;
  throw new ApiError('conflict', 'Another agent has this name. Choose another.', { param: 'name' });
}

export function withoutNulls(settings: object): Agent['modelConfig'] {
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== null));
}

@Injectable()
export class Agents {
  private readonly dependents: AgentDependents[] = [];

  constructor(
    private readonly database: Database,
    private readonly roster: AgentRoster,
    private readonly toolbox: Toolbox,
    private readonly plan: PlanLimits,
  ) {}

  register(dependents: AgentDependents): void {
    this.dependents.push(dependents);
  }

  create({ agent_type: agentType, ...fields }: CreateAgentDto): Promise<AgentView> {
    return this.database.transaction(async (transaction) =>
      agentView(await this.insertIn(transaction, { ...fields, agentType })),
    );
  }

  async insertIn(
    transaction: Transaction,
    fields: Partial<Agent> & Pick<Agent, 'name'>,
  ): Promise<Agent> {
    const agents = transaction.repository(Agent);
    await this.plan.requireRoomFor('agents', transaction, () => agents.count());
    await agents.insert(fields).catch(explainTakenName);
    return agents.findOneByOrFail({ name: fields.name });
  }

  async list(query: AgentQuery): Promise<Page<AgentView>> {
    const where = query.status && { status: query.status };
    const [agents, total] = await this.database.transaction((transaction) =>
      transaction.repository(Agent).findAndCount({ where, order: { id: 'ASC' }, ...query.window }),
    );
    return pageOf(query, agents.map(agentView), total);
  }

  async get(id: number): Promise<AgentView> {
    const agent = await this.database.transaction((transaction) =>
      transaction.repository(Agent).findOneBy({ id }),
    );
    if (!agent) throw notFound('agent', id);
    return agentView(agent);
  }

  update(id: number, { agent_type: agentType, ...fields }: UpdateAgentDto): Promise<AgentView> {
    return this.change(id, () => ({ ...fields, agentType }));
  }

  setPersona(id: number, persona: PersonaDto): Promise<AgentView> {
    return this.change(id, () => ({ persona }));
  }

  setModel(id: number, changes: ModelConfigDto): Promise<AgentView> {
    return this.change(id, ({ modelConfig }) => ({
      modelConfig: withoutNulls({ ...modelConfig, ...changes }),
    })).catch((error: unknown) => {
      if (violatedConstraint(error) !== 'agents_provider_known') throw error;
      throw invalidRequest('provider_id', 'names no provider. See GET /api/providers');
    });
  }

  setTools(id: number, { tools }: ToolsDto): Promise<AgentView> {
    this.toolbox.resolve(tools);
    return this.change(id, () => ({ tools: [...new Set(tools)] }));
  }

  delete(id: number): Promise<void> {
    return this.database.transaction(async (transaction) => {
      await this.lock(id, transaction);
      const users: string[] = [];
      for (const dependents of this.dependents) {
        users.push(...(await dependents.using(id, transaction)));
      }
      if (users.length > 0) {
        throw new ApiError(
          'conflict',
          `This agent is used by ${users.join(', ')}. Change that first.`,
        );
      }
      await transaction.repository(Agent).delete({ id });
      await this.roster.refreshOnCommit(transaction);
    });
  }

  private change(id: number, changesTo: (agent: Agent) => Partial<Agent>): Promise<AgentView> {
    return this.database.transaction(async (transaction) => {
      const agents = transaction.repository(Agent);
      const changes = changesTo(await this.lock(id, transaction));
      await agents.update({ id }, { ...changes, updatedAt: new Date() }).catch(explainTakenName);
      await this.roster.refreshOnCommit(transaction);
      return agentView(await agents.findOneByOrFail({ id }));
    });
  }

  private async lock(id: number, transaction: Transaction): Promise<Agent> {
    const agent = await transaction
      .repository(Agent)
      .findOne({ where: { id }, lock: { mode: 'pessimistic_write' } });
    if (!agent) throw notFound('agent', id);
    return agent;
  }
}
