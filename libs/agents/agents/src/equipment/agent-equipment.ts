import { Injectable } from '@nestjs/common';
import {
  type Equipment,
  type EquipmentHolders,
  type EquipmentKind,
  Holders,
  Outfitter,
  Toolbox,
} from '#agents/tools';
import { identifier, sql, type Transaction } from '#platform/database';
import { invalidRequest } from '#platform/http';
import { AgentRoster } from '../agent-roster.js';
import { AgentRows } from '../agent-rows.js';
import type { AgentView } from '../agent.view.js';

/** Gives agents their tools, skills, plugins and patterns, and takes away those that are gone. */
@Injectable()
export class AgentEquipment implements EquipmentHolders {
  constructor(
    private readonly rows: AgentRows,
    private readonly roster: AgentRoster,
    private readonly toolbox: Toolbox,
    private readonly outfitter: Outfitter,
    holders: Holders,
  ) {
    holders.register(this);
  }

  async setTools(id: number, tools: readonly string[]): Promise<AgentView> {
    const itself = tools.indexOf(`agent:${id}`);
    if (itself >= 0)
      throw invalidRequest(`tools[${itself}]`, 'must be another agent than this one');
    await this.toolbox.check(tools);
    return this.rows.change(id, () => ({ tools: [...new Set(tools)] }));
  }

  set<Kind extends Exclude<EquipmentKind, 'tools'>>(
    id: number,
    kind: Kind,
    items: Equipment[Kind],
  ): Promise<AgentView> {
    return this.rows.change(id, async (_agent, transaction) => {
      await this.outfitter.require(kind, items, transaction);
      return { [kind]: [...new Set<unknown>(items)] };
    });
  }

  async withTool(name: string, transaction: Transaction): Promise<string[]> {
    return (await this.holdersOf(name, transaction)).map((agent) => agent.name);
  }

  holdersOf(name: string, transaction: Transaction): Promise<{ id: number; name: string }[]> {
    return transaction.query(sql<{ id: number; name: string }>`
      SELECT id, name FROM agents
      WHERE EXISTS (SELECT FROM unnest(tools) AS tool WHERE split_part(tool, '/', 1) = ${name})
      ORDER BY id`);
  }

  async takeFromAll(
    kind: EquipmentKind,
    item: string | number,
    transaction: Transaction,
  ): Promise<void> {
    const column = identifier(kind);
    await transaction.query(sql`
      UPDATE agents SET ${column} = array_remove(${column}, ${item}) WHERE ${item} = ANY(${column})`);
    await this.roster.refreshOnCommit(transaction);
  }
}
