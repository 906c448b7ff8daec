import { Injectable } from '@nestjs/common';
import type { Transaction } from '#platform/database';
import { invalidRequest } from '#platform/http';
import type { AgentCapabilities } from './capability-assignments.registry.js';
import { PatternsService } from './patterns/patterns.service.js';
import { WorkspacePluginsService } from './plugins/workspace-plugins.service.js';
import { skillFileTool, skillInstructions } from './skills/skill-instructions.js';
import { SkillsService } from './skills/skills.service.js';
import { ToolCatalogService } from './tool-catalog.service.js';
import { withCallableNames } from './tool-names.js';
import { type ToolRules, withRules } from './tool-rules.js';
import { type ToolSession, unusableToolError } from './tool-source.registry.js';
import type { Tool } from './tool.js';

/** What the OpenAI protocol takes in one request. */
const MAX_TOOLS = 128;

const LISTED_AT = {
  skills: 'GET /api/v1/skills',
  plugins: 'GET /api/workspaces/current/plugins, and enable it first',
  patterns: 'GET /api/patterns',
};

export interface ResolvedCapabilities {
  /** For the system message. */
  readonly instructions: readonly string[];
  readonly tools: readonly Tool[];
}

/**
 * Turns an agent's tools, skills, plugins and patterns into the instructions and tools for its
 * model.
 */
@Injectable()
export class AgentToolResolver {
  constructor(
    private readonly toolCatalog: ToolCatalogService,
    private readonly skills: SkillsService,
    private readonly plugins: WorkspacePluginsService,
    private readonly patterns: PatternsService,
  ) {}

  /** An agent that has nothing costs no query. */
  async resolve(
    capabilities: AgentCapabilities & { readonly toolRules: ToolRules },
    session: ToolSession,
    extra: readonly Tool[] = [],
  ): Promise<ResolvedCapabilities> {
    const plugins = await this.plugins.findEnabledByIds(capabilities.plugins);
    const withBundled = (kind: 'tools' | 'skills'): string[] => [
      ...new Set([...capabilities[kind], ...plugins.flatMap((plugin) => plugin[kind])]),
    ];
    const skills = await this.skills.findByIds(withBundled('skills'));
    const patterns = await this.patterns.findByIds(capabilities.patterns);
    const bound = (tool: Tool): Tool => tool.withDocumentFilters?.(session.documentFilters) ?? tool;
    const tools = extra.map(bound);
    for (const name of withBundled('tools')) {
      for (const tool of await this.toolCatalog.resolveTools(name, session))
        tools.push(withRules(bound(tool), name, capabilities.toolRules));
    }
    if (skills.some(({ files }) => files.length > 0))
      tools.push(skillFileTool(skills, this.skills));
    const distinct = [...new Map(tools.map((tool) => [tool.fullName ?? tool.name, tool])).values()];
    if (distinct.length > MAX_TOOLS) {
      throw unusableToolError(
        `The agent has ${distinct.length} tools, and a model takes ${MAX_TOOLS}. Give it fewer.`,
      );
    }
    const instructions = [
      ...plugins.map((plugin) => plugin.instructions),
      ...skills.map(skillInstructions),
      ...patterns.map((pattern) => pattern.instructions),
    ];
    return { instructions, tools: withCallableNames(distinct) };
  }

  /**
   * Returns the items that the workspace cannot use. The others are locked until the transaction
   * ends.
   */
  async findMissing<Kind extends keyof typeof LISTED_AT>(
    kind: Kind,
    items: AgentCapabilities[Kind],
    transaction: Transaction,
  ): Promise<(string | number)[]> {
    const held = new Set<unknown>(await this[kind].lockByIds(items, transaction));
    return items.filter((item) => !held.has(item));
  }

  async requireAvailable<Kind extends keyof typeof LISTED_AT>(
    kind: Kind,
    items: AgentCapabilities[Kind],
    transaction: Transaction,
  ): Promise<void> {
    const [unknown] = await this.findMissing(kind, items, transaction);
    if (unknown === undefined) return;
    const index = items.findIndex((item) => item === unknown);
    throw invalidRequest(`${kind}[${index}]`, `is none of the workspace's. See ${LISTED_AT[kind]}`);
  }
}
