import { Injectable } from '@nestjs/common';
import type { Transaction } from '#platform/database';
import { Registry } from '#platform/registry';

/** The tools, skills, plugins and patterns that an agent has, by name or id. */
export interface AgentCapabilities {
  readonly tools: readonly string[];
  readonly skills: readonly string[];
  readonly plugins: readonly string[];
  readonly patterns: readonly number[];
}

export type CapabilityKind = keyof AgentCapabilities;

/** What the tools library needs from agents. The agents module implements it. */
export interface CapabilityAssignments {
  /** The agents that have this tool or one under it, such as `mcp:crm/find` under `mcp:crm`. */
  findAgentNamesWithTool(name: string, transaction: Transaction): Promise<string[]>;
  removeFromAllAgents(
    kind: CapabilityKind,
    item: string | number,
    transaction: Transaction,
  ): Promise<void>;
}

@Injectable()
export class CapabilityAssignmentsRegistry extends Registry<CapabilityAssignments> {}
