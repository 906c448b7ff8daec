import { Injectable } from '@nestjs/common';
import { parseFilter } from '#knowledge/documents';
import { Database, type Transaction } from '#platform/database';
import { ApiError, entityRows, type Page, paginate } from '#platform/http';
import { PlanLimitsService } from '#tenancy/workspaces';
import type { AgentConfigDto } from './agent-config.dto.js';
import { AgentRecipesRegistry } from './agent-dependents.registry.js';
import type {
  CreateAgentDto,
  ListAgentsQuery,
  ModelConfigDto,
  PersonaDto,
  UpdateAgentDto,
} from './agent.dto.js';
import { Agent } from './agent.entity.js';
import { AgentRepository, explainRefusedWrite } from './agent.repository.js';
import { agentView, type AgentView } from './agent.view.js';
import { AgentCapabilitiesService } from './capabilities/agent-capabilities.service.js';
import { checkExtraBody } from './extra-body.js';
import { AgentLifecycleService } from './lifecycle/agent-lifecycle.service.js';
import { AgentStatusService } from './lifecycle/agent-status.service.js';
import { PersonaService } from './persona.service.js';

export function withoutNulls(settings: object): Agent['modelConfig'] {
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== null));
}

@Injectable()
export class AgentsService {
  constructor(
    private readonly database: Database,
    private readonly rows: AgentRepository,
    private readonly lifecycle: AgentLifecycleService,
    private readonly statusChanges: AgentStatusService,
    private readonly capabilities: AgentCapabilitiesService,
    private readonly recipes: AgentRecipesRegistry,
    private readonly personas: PersonaService,
    private readonly plan: PlanLimitsService,
  ) {}

  create({
    agent_type: agentType,
    auto_start: autoStart,
    ...fields
  }: CreateAgentDto): Promise<AgentView> {
    return this.database.transaction(async (transaction) =>
      agentView(await this.insert(transaction, { ...fields, agentType, autoStart })),
    );
  }

  async insert(
    transaction: Transaction,
    fields: Partial<Agent> & Pick<Agent, 'name'>,
  ): Promise<Agent> {
    const agents = transaction.repository(Agent);
    await this.plan.requireCapacityFor('agents', transaction, () => agents.count());
    await agents.insert(fields).catch(explainRefusedWrite);
    return agents.findOneByOrFail({ name: fields.name });
  }

  list(query: ListAgentsQuery): Promise<Page<AgentView>> {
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
      : this.rows.lockAndUpdate(id, () => columns);
  }

  async setPersona(id: number, given: PersonaDto): Promise<AgentView> {
    const persona = await this.personas.validate(given);
    return this.rows.lockAndUpdate(id, () => ({ persona }));
  }

  setModel(id: number, changes: ModelConfigDto): Promise<AgentView> {
    checkExtraBody(changes.extra_body ?? {});
    return this.rows.lockAndUpdate(id, ({ modelConfig }) => ({
      modelConfig: withoutNulls({ ...modelConfig, ...changes }),
    }));
  }

  setConfig(id: number, changes: AgentConfigDto): Promise<AgentView> {
    if (changes.document_filter) parseFilter(changes.document_filter, 'document_filter');
    return this.rows.lockAndUpdate(id, async (agent, transaction) => {
      const config = {
        ...agent.config,
        ...changes,
        heartbeat: { ...agent.config.heartbeat, ...changes.heartbeat },
        resource_limits: { ...agent.config.resource_limits, ...changes.resource_limits },
      };
      if (changes.heartbeat)
        await this.statusChanges.scheduleMaintenance({ ...agent, config }, transaction);
      return { config };
    });
  }

  /** The agent's runs and usage are kept. */
  delete(id: number, force: boolean): Promise<void> {
    return this.database.transaction(async (transaction) => {
      const agent = await this.rows.findAndLock(id, transaction);
      const recipes = await this.recipes.getOnly().findRecipesUsingAgent(id, transaction);
      const askers = await this.capabilities.findAgentNamesWithTool(`agent:${id}`, transaction);
      const users = [
        ...recipes.map(({ name }) => `the recipe "${name}"`),
        ...askers.map((name) => `the agent "${name}"`),
      ];
      if (users.length > 0 && !force) {
        const message = `This agent is used by ${users.join(', ')}. Change that first, or add ?force=true.`;
        throw new ApiError('conflict', message, { details: recipes });
      }
      await this.statusChanges.changeStatus(
        agent,
        { to: 'inactive', interrupts: true },
        transaction,
      );
      await this.capabilities.removeFromAllAgents('tools', `agent:${id}`, transaction);
      await transaction.repository(Agent).delete({ id });
    });
  }
}
