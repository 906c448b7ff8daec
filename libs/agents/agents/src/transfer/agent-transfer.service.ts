import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import { AgentToolResolver, ToolCatalogService } from '#agents/tools';
import { ModelsService, OFFLINE } from '#ai/models';
import { sql, type Transaction } from '#platform/database';
import { invalidRequest, notFound } from '#platform/http';
import { findFreeName } from '#platform/text';
import { requireScopeTo } from '#tenancy/access';
import { ResourceLimits } from '../agent-config.dto.js';
import { Agent } from '../agent.entity.js';
import { AgentRepository } from '../agent.repository.js';
import { AgentsService, withoutNulls } from '../agents.service.js';
import { AgentReadinessService } from '../lifecycle/agent-readiness.service.js';
import { personaOf } from '../persona.service.js';
import type { PortableAgent } from './portable-agent.dto.js';
import { PortableToolsService, type ToolColumns } from './portable-tools.js';

/** The workspace's ids of agents, by their ids in a file. */
export type AgentIds = ReadonlyMap<number, number>;

type PortableColumns = Pick<
  Agent,
  'agentType' | 'description' | 'tags' | 'persona' | 'modelConfig' | 'config' | 'skills'
>;

function lockedOrGone(id: number | undefined, transaction: Transaction): Promise<Agent | null> {
  if (id === undefined) return Promise.resolve(null);
  return transaction
    .repository(Agent)
    .findOne({ where: { id }, lock: { mode: 'for_no_key_update' } });
}

/**
 * Whether the model is from the workspace's own provider. Its name is useless elsewhere, and may be
 * private.
 */
async function hasOwnModel({ modelConfig }: Agent, transaction: Transaction): Promise<boolean> {
  const { provider_id, model } = modelConfig;
  if (provider_id !== undefined) return true;
  if (model === undefined) return false;
  const listings = await transaction.query(sql`
    SELECT FROM providers, json_array_elements(models) AS listed
    WHERE listed->>'id' = ${model} AND ${model} NOT IN (SELECT id FROM model_catalog)`);
  return listings.length > 0;
}

function withoutDefaults(limits: object = {}): object {
  const defaults = new Map<string, unknown>(Object.entries(new ResourceLimits()));
  return Object.fromEntries(
    Object.entries(limits).filter(([name, value]) => value !== defaults.get(name)),
  );
}

/**
 * Exports agents from a workspace, and imports them into one. Only the fields named here are
 * copied.
 */
@Injectable()
export class AgentTransferService {
  constructor(
    private readonly agents: AgentsService,
    private readonly rows: AgentRepository,
    private readonly toolCatalog: ToolCatalogService,
    private readonly portableTools: PortableToolsService,
    private readonly toolResolver: AgentToolResolver,
    private readonly readiness: AgentReadinessService,
    private readonly models: ModelsService,
  ) {}

  /** They are numbered from 1, in the order of `ids`. */
  async exportAgents(
    ids: readonly number[],
    transaction: Transaction,
  ): Promise<{ agents: PortableAgent[]; warnings: string[] }> {
    requireScopeTo('copy agents out of the workspace', 'agents:read');
    const found = await transaction.repository(Agent).findBy({ id: In(ids) });
    const warnings: string[] = [];
    const agents: PortableAgent[] = [];
    for (const [index, id] of ids.entries()) {
      const agent = found.find((candidate) => candidate.id === id);
      if (!agent) throw notFound('agent', id);
      const ownModel = await hasOwnModel(agent, transaction);
      for (const part of this.listOmittedSettings(agent, ownModel)) {
        warnings.push(`The agent "${agent.name}" came without its ${part}. Set that again.`);
      }
      agents.push({
        id: index + 1,
        name: agent.name,
        ...this.toPortableFields(agent, ownModel),
        ...(await this.portableTools.exportTools(agent, transaction)),
      });
    }
    return { agents, warnings };
  }

  /**
   * Creates each as a new, active agent, or overwrites the one that `over` maps it to, if that
   * exists.
   */
  async importAgents(
    agents: readonly PortableAgent[],
    transaction: Transaction,
    over: AgentIds = new Map(),
  ): Promise<{ ids: AgentIds; warnings: string[] }> {
    requireScopeTo('add or overwrite agents', 'agents:write');
    const ids = new Map<number, number>();
    const warnings: string[] = [];
    await transaction.advisoryLock('names of agents');
    for (const [index, agent] of agents.entries()) {
      if (ids.has(agent.id)) throw invalidRequest(`agents[${index}].id`, 'must be unique');
      const missing = await this.toolResolver.findMissing('skills', agent.skills, transaction);
      const skills = agent.skills.filter((skill) => !missing.includes(skill));
      const columns = this.toAgentColumns({ ...agent, skills }, `agents[${index}]`);
      const old = await lockedOrGone(over.get(agent.id), transaction);
      const tools = await this.portableTools.importTools(
        agent,
        old,
        `agents[${index}]`,
        transaction,
      );
      warnings.push(...tools.warnings);
      if (old) {
        const merged = this.mergeLocalSettings(old, columns, await hasOwnModel(old, transaction));
        await this.rows.update(old.id, { ...merged, ...tools.columns }, transaction);
      }
      const { id, name } =
        old ?? (await this.insert(agent.name, { ...columns, ...tools.columns }, transaction));
      ids.set(agent.id, id);
      for (const skill of missing) {
        warnings.push(`The agent "${name}" had the skill ${skill}. Ask the operator to import it.`);
      }
    }
    return { ids, warnings };
  }

  /**
   * Locks the agent, and returns the fields that an import would overwrite, normalised for
   * comparing. Returns undefined for a deleted agent.
   */
  async lockAndReadPortableFields(
    id: number,
    transaction: Transaction,
  ): Promise<object | undefined> {
    requireScopeTo('overwrite an agent', 'agents:write');
    const agent = await lockedOrGone(id, transaction);
    if (!agent) return undefined;
    const ownModel = await hasOwnModel(agent, transaction);
    const { model_config, resource_limits, tools, ...rest } = this.toPortableFields(
      agent,
      ownModel,
    );
    const fields = {
      ...rest,
      resource_limits: withoutDefaults(resource_limits),
      tools: tools.toSorted(),
    };
    return ownModel ? fields : { ...fields, model_config };
  }

  /**
   * What keeps imported agents from working. Call it after the commit, since it reads outside the
   * transaction.
   */
  async findReadinessWarnings(
    ids: Iterable<number>,
    mustWriteJson: readonly number[] = [],
  ): Promise<string[]> {
    const warnings: string[] = [];
    for (const id of ids) {
      const agent = await this.rows.get(id);
      const problems = await this.readiness.findProblems(agent);
      if (problems.length === 0 && mustWriteJson.includes(id)) {
        if ((await this.models.resolveModelName(agent.modelConfig)) === OFFLINE) {
          problems.push(
            `Its step has an output_schema, which ${OFFLINE} cannot fill in. Give it a model.`,
          );
        }
      }
      warnings.push(
        ...problems.map((problem) => `The agent "${agent.name}" cannot work yet. ${problem}`),
      );
    }
    return warnings;
  }

  private toPortableFields(agent: Agent, ownModel: boolean): Omit<PortableAgent, 'id' | 'name'> {
    const { agentType, description, tags, persona, skills } = agent;
    const { model, temperature, max_tokens, context_window, reasoning_effort } = agent.modelConfig;
    const which = ownModel ? {} : { model, context_window };
    return {
      agent_type: agentType,
      description,
      tags,
      persona,
      model_config: { ...which, temperature, max_tokens, reasoning_effort },
      resource_limits: agent.config.resource_limits ?? {},
      tools: agent.tools.filter((tool) => this.toolCatalog.isBuiltIn(tool)),
      skills,
    };
  }

  private toAgentColumns(agent: PortableAgent, param: string): PortableColumns {
    const { agent_type, description = '', tags = [], persona, resource_limits, skills } = agent;
    return {
      agentType: agent_type,
      description,
      tags,
      persona: persona ? personaOf(persona, `${param}.persona.`) : null,
      modelConfig: withoutNulls(agent.model_config ?? {}),
      config: { resource_limits },
      skills,
    };
  }

  private async insert(
    wanted: string,
    columns: PortableColumns & ToolColumns,
    transaction: Transaction,
  ): Promise<Agent> {
    const name = await findFreeName(wanted, (name) =>
      transaction.repository(Agent).existsBy({ name }),
    );
    return this.agents.insert(transaction, { ...columns, name, status: 'active' });
  }

  /** Settings that are never exported are never overwritten either. */
  private mergeLocalSettings(
    old: Agent,
    columns: PortableColumns,
    ownModel: boolean,
  ): PortableColumns {
    const { fallback_models, extra_body } = old.modelConfig;
    return {
      ...columns,
      modelConfig: ownModel
        ? old.modelConfig
        : { ...columns.modelConfig, fallback_models, extra_body },
      config: { ...old.config, ...columns.config },
    };
  }

  /** Lists kinds of settings and not their names, which are private to the workspace. */
  private listOmittedSettings(agent: Agent, ownModel: boolean): string[] {
    const { configuration, modelConfig, tools, plugins, patterns } = agent;
    const parts = {
      // It is free-form, so it is where people keep their credentials.
      configuration: Object.keys(configuration).length > 0,
      'provider or fallback models': ownModel || Boolean(modelConfig.fallback_models?.length),
      extra_body: modelConfig.extra_body !== undefined,
      'MCP, app or agent tools': tools.some((tool) => !this.portableTools.travels(tool)),
      document_filter: Boolean(agent.config.document_filter),
      plugins: plugins.length > 0,
      patterns: patterns.length > 0,
    };
    return Object.entries(parts).flatMap(([part, had]) => (had ? [part] : []));
  }
}
