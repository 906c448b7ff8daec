import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import type { Transaction } from '#database';
import { invalidRequest, notFound } from '#http';
import { freeNameFor } from '#text';
import { Toolbox } from '#tools';
import { Agent } from '../agent.entity.js';
import { Agents, withoutNulls } from '../agents.js';
import type { PortableAgent } from './portable-agent.dto.js';

/** Takes agents out of a workspace, and into one. Only fields named here ever travel. */
@Injectable()
export class AgentCopies {
  constructor(
    private readonly agents: Agents,
    private readonly toolbox: Toolbox,
  ) {}

  /** They are numbered from 1, in the order of `ids`. */
  async take(
    ids: readonly number[],
    transaction: Transaction,
  ): Promise<{ agents: PortableAgent[]; warnings: string[] }> {
    const found = await transaction.repository(Agent).findBy({ id: In(ids) });
    const warnings: string[] = [];
    const agents = ids.map((id, index) => {
      const agent = found.find((candidate) => candidate.id === id);
      if (!agent) throw notFound('agent', id);
      const { name, agentType, description, tags, persona, tools } = agent;
      const { model, temperature, max_tokens } = agent.modelConfig;
      // It is free-form, so it is where people keep their credentials.
      if (Object.keys(agent.configuration).length > 0) {
        warnings.push(`The configuration of the agent "${name}" did not travel. Set it again.`);
      }
      const model_config = { model, temperature, max_tokens };
      return {
        id: index + 1,
        name,
        agent_type: agentType,
        description,
        tags,
        persona,
        model_config,
        tools,
      };
    });
    return { agents, warnings };
  }

  /** Makes each a new, active agent. Answers with their new ids, by their old ones. */
  async place(
    agents: readonly PortableAgent[],
    transaction: Transaction,
  ): Promise<Map<number, number>> {
    const newIds = new Map<number, number>();
    await transaction.lock('names of agents');
    for (const [index, { id, agent_type, model_config, ...fields }] of agents.entries()) {
      if (newIds.has(id)) throw invalidRequest(`agents[${index}].id`, 'must be unique');
      this.toolbox.resolve(fields.tools);
      const name = await freeNameFor(fields.name, (name) =>
        transaction.repository(Agent).existsBy({ name }),
      );
      const agent = await this.agents.insertIn(transaction, {
        ...fields,
        name,
        agentType: agent_type,
        modelConfig: withoutNulls(model_config ?? {}),
        status: 'active',
      });
      newIds.set(id, agent.id);
    }
    return newIds;
  }
}
