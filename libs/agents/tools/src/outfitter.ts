import { Injectable } from '@nestjs/common';
import type { Transaction } from '#platform/database';
import { invalidRequest } from '#platform/http';
import type { Equipment } from './equipment.js';
import { Patterns } from './patterns/patterns.js';
import { Plugins } from './plugins/plugins.js';
import { skillFileTool, skillInstructions } from './skills/skill-briefing.js';
import { Skills } from './skills/skills.js';
import { withCallableNames } from './tool-names.js';
import { type ToolSession, unusable } from './tool-source.js';
import type { Tool } from './tool.js';
import { Toolbox } from './toolbox.js';

/** What the OpenAI protocol takes in one request. */
const MAX_TOOLS = 128;

const LISTED_AT = {
  skills: 'GET /api/v1/skills',
  plugins: 'GET /api/workspaces/current/plugins, and enable it first',
  patterns: 'GET /api/patterns',
};

export interface Outfit {
  /** For the system message. */
  readonly instructions: readonly string[];
  readonly tools: readonly Tool[];
}

/** Turns what an agent has been given into what its model is sent. */
@Injectable()
export class Outfitter {
  constructor(
    private readonly toolbox: Toolbox,
    private readonly skills: Skills,
    private readonly plugins: Plugins,
    private readonly patterns: Patterns,
  ) {}

  /** An agent that has nothing costs no query. */
  async outfit(
    equipment: Equipment,
    session: ToolSession,
    extra: readonly Tool[] = [],
  ): Promise<Outfit> {
    const plugins = await this.plugins.enabledAmong(equipment.plugins);
    const withBundled = (kind: 'tools' | 'skills'): string[] => [
      ...new Set([...equipment[kind], ...plugins.flatMap((plugin) => plugin[kind])]),
    ];
    const skills = await this.skills.among(withBundled('skills'));
    const patterns = await this.patterns.among(equipment.patterns);
    const tools = [...extra];
    for (const name of withBundled('tools'))
      tools.push(...(await this.toolbox.resolve(name, session)));
    if (skills.some(({ files }) => files.length > 0))
      tools.push(skillFileTool(skills, this.skills));
    const distinct = [...new Map(tools.map((tool) => [tool.name, tool])).values()];
    if (distinct.length > MAX_TOOLS) {
      throw unusable(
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

  /** Those of `items` that the workspace cannot use. The rest stay until the transaction ends. */
  async missing<Kind extends keyof typeof LISTED_AT>(
    kind: Kind,
    items: Equipment[Kind],
    transaction: Transaction,
  ): Promise<(string | number)[]> {
    const held = new Set<unknown>(await this[kind].hold(items, transaction));
    return items.filter((item) => !held.has(item));
  }

  async require<Kind extends keyof typeof LISTED_AT>(
    kind: Kind,
    items: Equipment[Kind],
    transaction: Transaction,
  ): Promise<void> {
    const [unknown] = await this.missing(kind, items, transaction);
    if (unknown === undefined) return;
    const index = items.findIndex((item) => item === unknown);
    throw invalidRequest(`${kind}[${index}]`, `is none of the workspace's. See ${LISTED_AT[kind]}`);
  }
}
