import { Injectable } from '@nestjs/common';
import { Database, type Transaction } from '#platform/database';
import { ApiError, entityRows, type Page, paginate } from '#platform/http';
import { PlanLimits } from '#tenancy/workspaces';
import type { AgentConfigDto } from './agent-config.dto.js';
import { AgentRecipesRegistry } from './agent-dependents.js';
import { AgentRows, explainRefusedWrite } from './agent-rows.js';
import type {
  AgentQuery,
  CreateAgentDto,
  ModelConfigDto,
  PersonaDto,
  UpdateAgentDto,
} from './agent.dto.js';
import { Agent } from './agent.entity.js';
import { agentView, type AgentView } from './agent.view.js';
import { AgentEquipment } from './equipment/agent-equipment.js';
import { AgentLifecycle } from './lifecycle/agent-lifecycle.js';
import { StatusChanges } from './lifecycle/status-changes.js';
import { Personas } from './personas.js';

export function withoutNulls(settings: object): Agent['modelConfig'] {
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== null));
}

@Injectable()
export class Agents {
  constructor(
    private readonly database: Database,
    private readonly rows: AgentRows,
    private readonly lifecycle: AgentLifecycle,
    private readonly statusChanges: StatusChanges,
    private readonly equipment: AgentEquipment,
    private readonly recipes: AgentRecipesRegistry,
    private readonly personas: Personas,
    private readonly plan: PlanLimits,
  ) {}

  create({
    agent_type: agentType,
    auto_start: autoStart,
    ...fields
  }: CreateAgentDto): Promise<AgentView> {
    return this.database.transaction(async (transaction) =>
      agentView(await this.insertIn(transaction, { ...fields, agentType, autoStart })),
    );
  }

  async insertIn(
    transaction: Transaction,
    fields: Partial<Agent> & Pick<Agent, 'name'>,
  ): Promise<Agent> {
    const agents = transaction.repository(Agent);
    await this.plan.requireRoomFor('agents', transaction, () => agents.count());
    await agents.insert(fields).catch(explainRefusedWrite);
    return agents.findOneByOrFail({ name: fields.name });
  }

  list(query: AgentQuery): Promise<Page<AgentView>> {
    const where = query.status && { status: query.status };
    return paginate(query, entityRows(this.database, Agent, { where }), agentView);
  }

  async get(id: number): Promise<AgentView> {
    return agentView(await this.rows.get(id));
  }

  update(id: number, changes: UpdateAgentDto): Promise<AgentView> {
    const { agent_type: agentType, auto_start: autoStart, status, ...fields } = changes;
    const columns = { ...fields, agentType, autoStart };
    return status
      ? this.lifecycle.setStatus(id, status, columns)
      : this.rows.change(id, () => columns);
  }

  async setPersona(id: number, given: PersonaDto): Promise<AgentView> {
    const persona = await this.personas.checked(given);
    return this.rows.change(id, () => ({ persona }));
  }

  setModel(id: number, changes: ModelConfigDto): Promise<AgentView> {
    return this.rows.change(id, ({ modelConfig }) => ({
      modelConfig: withoutNulls({ ...modelConfig, ...changes }),
    }));
  }

  setConfig(id: number, changes: AgentConfigDto): Promise<AgentView> {
    return this.rows.change(id, async (agent, transaction) => {
      const config = {
        heartbeat: { ...agent.config.heartbeat, ...changes.heartbeat },
        resource_limits: { ...agent.config.resource_limits, ...changes.resource_limits },
      };
      if (changes.heartbeat) await this.statusChanges.planUpkeep({ ...agent, config }, transaction);
      return { config };
    });
  }

  /** Its runs and its usage stay. */
  delete(id: number, force: boolean): Promise<void> {
    return this.database.transaction(async (transaction) => {
      const agent = await this.rows.lock(id, transaction);
      const recipes = await this.recipes.getOnly().recipesUsing(id, transaction);
      const askers = await this.equipment.withTool(`agent:${id}`, transaction);
      const users = [
        ...recipes.map(({ name }) => `the recipe "${name}"`),
        ...askers.map((name) => `the agent "${name}"`),
      ];
      if (users.length > 0 && !force) {
        const message = `This agent is used by ${users.join(', ')}. Change that first, or add ?force=true.`;
        throw new ApiError('conflict', message, { details: recipes });
      }
      await this.statusChanges.apply(agent, { to: 'inactive', interrupts: true }, transaction);
      await this.equipment.takeFromAll('tools', `agent:${id}`, transaction);
      await transaction.repository(Agent).delete({ id });
    });
  }
}
