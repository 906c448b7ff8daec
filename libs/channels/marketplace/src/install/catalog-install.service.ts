import { Injectable } from '@nestjs/common';
import { type Agent, AgentRepository } from '#agents/agents';
import { WorkspacePluginsService } from '#agents/tools';
import { ModelError, ModelsService } from '#ai/models';
import { currentContext, hasRoleAtLeast } from '#platform/context';
import { Database, type Transaction } from '#platform/database';
import { ApiError, invalidRequest } from '#platform/http';
import { requireScopeTo } from '#tenancy/access';
import type { MarketplaceItemView } from '../browse/item.view.js';
import { keyOf } from '../item-id.js';
import { recordInstall } from './install-rows.js';
import type { InstallResultView } from './install.view.js';

const EQUIPMENT = {
  skill: { column: 'skills', max: 20 },
  plugin: { column: 'plugins', max: 20 },
  tool: { column: 'tools', max: 100 },
} as const;

function equipped(agent: Agent, type: keyof typeof EQUIPMENT, key: string): Partial<Agent> {
  const { column, max } = EQUIPMENT[type];
  const items = [...new Set([...agent[column], key])];
  if (items.length <= max) return { [column]: items };
  throw new ApiError('invalid_state', `The agent has ${max} ${column} already. Remove one first.`);
}

/** Skills, tools, models and plugins are not copied: an install gives one to an agent. */
@Injectable()
export class CatalogInstallService {
  constructor(
    private readonly database: Database,
    private readonly agents: AgentRepository,
    private readonly plugins: WorkspacePluginsService,
    private readonly models: ModelsService,
  ) {}

  async install(
    item: MarketplaceItemView,
    agentId: number | undefined,
  ): Promise<InstallResultView> {
    await this.requireInstallable(item, agentId);
    const install = await this.database.transaction(async (transaction) => {
      if (item.type === 'plugin') await this.plugins.enable(keyOf(item.id), transaction);
      if (agentId !== undefined) await this.assignToAgent(item, agentId, transaction);
      return recordInstall(item, { id: agentId, name: item.name }, transaction);
    });
    const toDo = 'The plugin is enabled. Give it to an agent with PUT /api/agents/:id/plugins.';
    return { ...install, warnings: agentId === undefined ? [toDo] : [] };
  }

  private async requireInstallable(
    { id, type }: MarketplaceItemView,
    agentId: number | undefined,
  ): Promise<void> {
    if (agentId !== undefined) requireScopeTo('change an agent', 'agents:write');
    if (type === 'plugin') {
      requireScopeTo('enable a plugin', 'workspaces:write');
      if (hasRoleAtLeast(currentContext().role, 'admin')) return;
      throw new ApiError('permission_denied', 'Enabling a plugin needs the role admin.');
    }
    if (agentId === undefined) {
      throw invalidRequest('agent_id', `is required: installing ${id} gives it to that agent`);
    }
    if (type !== 'llm') return;
    await this.models.resolveModelName({ model: keyOf(id) }).catch((error: unknown) => {
      throw error instanceof ModelError ? new ApiError('invalid_state', error.message) : error;
    });
  }

  private async assignToAgent(
    { id, type }: MarketplaceItemView,
    agentId: number,
    transaction: Transaction,
  ): Promise<void> {
    const agent = await this.agents.findAndLock(agentId, transaction);
    // The provider and the context window belonged to the previous model.
    const modelConfig = {
      ...agent.modelConfig,
      model: keyOf(id),
      provider_id: undefined,
      context_window: undefined,
    };
    const isEquipment = type === 'skill' || type === 'tool' || type === 'plugin';
    await this.agents.update(
      agentId,
      isEquipment ? equipped(agent, type, keyOf(id)) : { modelConfig },
      transaction,
    );
  }
}
