import { Injectable } from '@nestjs/common';
import {
  httpToolNameIn,
  HttpToolTransferService,
  RULE_LISTS,
  ToolCatalogService,
  ToolRules,
} from '#agents/tools';
import { Transaction } from '#platform/database';
import { invalidRequest } from '#platform/http';
import { Agent } from '../agent.entity.js';
import { PortableAgent } from './portable-agent.dto.js';

/** An agent's tools and their rules, as they are stored. */
export type ToolColumns = Pick<Agent, 'tools' | 'toolRules' | 'lacksTools'>;

function mapRuleLists(
  rules: ToolRules,
  change: (names: string[], list: (typeof RULE_LISTS)[number]) => string[],
): ToolRules {
  const changed: ToolRules = rules.approval_timeout_seconds
    ? { approval_timeout_seconds: rules.approval_timeout_seconds }
    : {};
  for (const list of RULE_LISTS) {
    const names = change(rules[list] ?? [], list);
    if (names.length > 0) changed[list] = [...new Set(names)];
  }
  return changed;
}

/** Copies an agent's tools. Built-in and HTTP tools travel. The names of others are private to their workspace. */
@Injectable()
export class PortableToolsService {
  constructor(
    private readonly catalog: ToolCatalogService,
    private readonly httpTools: HttpToolTransferService,
  ) {}

  travels(tool: string): boolean {
    return this.catalog.isBuiltIn(tool) || httpToolNameIn(tool) !== undefined;
  }

  /** The fields that say nothing are left out. */
  async exportTools(
    agent: Agent,
    transaction: Transaction,
  ): Promise<Pick<PortableAgent, 'tools' | 'http_tools' | 'tool_rules' | 'lacks_tools'>> {
    const tools = agent.tools.filter((tool) => this.travels(tool));
    const rules = mapRuleLists(agent.toolRules, (names) =>
      names.filter((name) => tools.includes(name)),
    );
    return {
      tools,
      http_tools: await this.httpTools.exportTools(tools, transaction),
      tool_rules: Object.keys(rules).length > 0 ? rules : undefined,
      lacks_tools: agent.lacksTools || tools.length < agent.tools.length || undefined,
    };
  }

  /** With `old`, it keeps the tools and rules that the workspace gave that agent itself. */
  async importTools(
    agent: PortableAgent,
    old: Agent | null,
    param: string,
    transaction: Transaction,
  ): Promise<{ columns: ToolColumns; warnings: string[] }> {
    const defined = agent.http_tools?.map(({ name }) => name) ?? [];
    if (
      !agent.tools.every(
        (tool) => this.catalog.isBuiltIn(tool) || defined.includes(httpToolNameIn(tool) ?? ''),
      )
    ) {
      throw invalidRequest(
        `${param}.tools`,
        'may hold only built-in tools, and those in http_tools',
      );
    }
    const { rename, warnings } = await this.httpTools.importTools(
      agent.http_tools,
      `${param}.http_tools`,
      transaction,
    );
    // An earlier copy of a tool, which may have a number after its name, gives way to the new one.
    const successorOf = (tool: string): string | undefined =>
      [tool, httpToolNameIn(tool) && tool.replace(/_\d+$/, '')].find(
        (name) => name && agent.tools.includes(name),
      );
    const local =
      old?.tools.filter((tool) => !this.catalog.isBuiltIn(tool) && !successorOf(tool)) ?? [];
    const toolRules = mapRuleLists({ ...old?.toolRules, ...agent.tool_rules }, (_names, list) =>
      [
        ...(agent.tool_rules?.[list] ?? []),
        ...(old?.toolRules[list] ?? []).map((name) => successorOf(name) ?? name),
      ].map(rename),
    );
    const tools = [...new Set([...agent.tools.map(rename), ...local])];
    return {
      columns: { tools, toolRules, lacksTools: old ? old.lacksTools : agent.lacks_tools === true },
      warnings,
    };
  }
}
