import { Injectable } from '@nestjs/common';
import {
  type AgentCapabilities,
  AgentToolResolver,
  type CapabilityAssignments,
  CapabilityAssignmentsRegistry,
  type CapabilityKind,
  RULE_LISTS,
  ToolCatalogService,
  ToolRules,
} from '#agents/tools';
import { identifier, sql, type Transaction } from '#platform/database';
import { invalidRequest } from '#platform/http';
import { AgentLookupService } from '../agent-lookup.service.js';
import { AgentRepository } from '../agent.repository.js';
import type { AgentView } from '../agent.view.js';

/** Sets agents' tools, skills, plugins and patterns, and removes those that are deleted. */
@Injectable()
export class AgentCapabilitiesService implements CapabilityAssignments {
  constructor(
    private readonly rows: AgentRepository,
    private readonly agentLookup: AgentLookupService,
    private readonly toolCatalog: ToolCatalogService,
    private readonly toolResolver: AgentToolResolver,
    assignments: CapabilityAssignmentsRegistry,
  ) {
    assignments.register(this);
  }

  /** A rule that is not given stays, so that a client that knows no rules cannot lift one. */
  async setTools(
    id: number,
    { tools, ...rules }: ToolRules & { readonly tools: readonly string[] },
  ): Promise<AgentView> {
    const itself = tools.indexOf(`agent:${id}`);
    if (itself >= 0)
      throw invalidRequest(`tools[${itself}]`, 'must be another agent than this one');
    await this.toolCatalog.validateNames(tools);
    for (const list of RULE_LISTS) await this.toolCatalog.validateNames(rules[list] ?? [], list);
    return this.rows.lockAndUpdate(id, (agent) => ({
      tools: [...new Set(tools)],
      toolRules: { ...agent.toolRules, ...rules },
      lacksTools: false,
    }));
  }

  setCapabilities<Kind extends Exclude<CapabilityKind, 'tools'>>(
    id: number,
    kind: Kind,
    items: AgentCapabilities[Kind],
  ): Promise<AgentView> {
    return this.rows.lockAndUpdate(id, async (_agent, transaction) => {
      await this.toolResolver.requireAvailable(kind, items, transaction);
      return { [kind]: [...new Set<unknown>(items)] };
    });
  }

  async findAgentNamesWithTool(name: string, transaction: Transaction): Promise<string[]> {
    return (await this.findAgentsWithTool(name, transaction)).map((agent) => agent.name);
  }

  findAgentsWithTool(
    name: string,
    transaction: Transaction,
  ): Promise<{ id: number; name: string }[]> {
    return transaction.query(sql<{ id: number; name: string }>`
      SELECT id, name FROM agents
      WHERE EXISTS (SELECT FROM unnest(tools) AS tool WHERE split_part(tool, '/', 1) = ${name})
      ORDER BY id`);
  }

  async removeFromAllAgents(
    kind: CapabilityKind,
    item: string | number,
    transaction: Transaction,
  ): Promise<void> {
    const column = identifier(kind);
    await transaction.query(sql`
      UPDATE agents SET ${column} = array_remove(${column}, ${item}) WHERE ${item} = ANY(${column})`);
    await this.agentLookup.clearCacheOnCommit(transaction);
  }
}
