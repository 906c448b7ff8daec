import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import type { Transaction } from '#database';
import { invalidRequest, notFound } from '#http';
import { freeNameFor } from '#text';
import { Outfitter, Toolbox } from '#tools';
import { Agent } from '../agent.entity.js';
import { Agents, withoutNulls } from '../agents.js';
import { personaOf } from '../personas.js';
import type { PortableAgent } from './portable-agent.dto.js';

/** Takes agents out of a workspace, and into one. Only fields named here ever travel. */
@Injectable()
export class AgentCopies {
  constructor(
    private readonly agents: Agents,
    private readonly toolbox: Toolbox,
    private readonly outfitter: Outfitter,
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
      const { name, agentType, description, tags, persona, skills } = agent;
      const { model, temperature, max_tokens, context_window } = agent.modelConfig;
      for (const part of this.leftBehindBy(agent)) {
        warnings.push(`The agent "${name}" came without its ${part}. Set that again.`);
      }
      return {
        id: index + 1,
        name,
        agent_type: agentType,
        description,
        tags,
        persona,
        model_config: { model, temperature, max_tokens, context_window },
        resource_limits: agent.config.resource_limits,
        tools: agent.tools.filter((tool) => this.toolbox.isBuiltIn(tool)),
        skills,
      };
    });
    return { agents, warnings };
  }

  /** Makes each a new, active agent. Answers with their new ids, by their old ones. */
  async place(
    agents: readonly PortableAgent[],
    transaction: Transaction,
  ): Promise<{ ids: Map<number, number>; warnings: string[] }> {
    const ids = new Map<number, number>();
    const warnings: string[] = [];
    await transaction.lock('names of agents');
    for (const [
      index,
      { id, agent_type, model_config, resource_limits, ...fields },
    ] of agents.entries()) {
      if (ids.has(id)) throw invalidRequest(`agents[${index}].id`, 'must be unique');
      if (!fields.tools.every((tool) => this.toolbox.isBuiltIn(tool))) {
        throw invalidRequest(`agents[${index}].tools`, 'may hold only built-in tools');
      }
      const missing = await this.outfitter.missing('skills', fields.skills, transaction);
      const name = await freeNameFor(fields.name, (name) =>
        transaction.repository(Agent).existsBy({ name }),
      );
      const agent = await this.agents.insertIn(transaction, {
        ...fields,
        name,
        persona: fields.persona && personaOf(fields.persona, `agents[${index}].persona.`),
        agentType: agent_type,
        modelConfig: withoutNulls(model_config ?? {}),
        config: { resource_limits },
        skills: fields.skills.filter((skill) => !missing.includes(skill)),
        status: 'active',
      });
      ids.set(id, agent.id);
      for (const skill of missing) {
        warnings.push(`The agent "${name}" had the skill ${skill}. Ask the operator to import it.`);
      }
    }
    return { ids, warnings };
  }

  /** Kinds and not names, because the name of a workspace's own thing is its own too. */
  private leftBehindBy({ configuration, modelConfig, tools, plugins, patterns }: Agent): string[] {
    const parts = {
      // It is free-form, so it is where people keep their credentials.
      configuration: Object.keys(configuration).length > 0,
      'provider or fallback models': Boolean(
        modelConfig.provider_id ?? modelConfig.fallback_models?.length,
      ),
      'MCP, app or agent tools': tools.some((tool) => !this.toolbox.isBuiltIn(tool)),
      plugins: plugins.length > 0,
      patterns: patterns.length > 0,
    };
    return Object.entries(parts).flatMap(([part, had]) => (had ? [part] : []));
  }
}
