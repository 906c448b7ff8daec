import { Injectable } from '@nestjs/common';
import { Database, sql, type Transaction } from '#platform/database';
import { AgentRecipesRegistry, AgentRunsRegistry } from '../agent-dependents.registry.js';
import { AGENT_TYPES } from '../agent.entity.js';
import { AgentRepository } from '../agent.repository.js';
import { AgentCapabilitiesService } from '../capabilities/agent-capabilities.service.js';
import { AgentReadinessService } from './agent-readiness.service.js';
import type {
  AgentStatsView,
  AgentStatusChangeView,
  AgentStatusView,
  StatusChangeImpactView,
} from './lifecycle.view.js';
import { recommendationsFor } from './recommendations.js';
import { AGENT_STATUSES, type AgentStatus, STATUS_RULES } from './statuses.js';

const HISTORY_SHOWN = 100;

/** Reports on agents: status and history, the impact of a change, and counts. */
@Injectable()
export class AgentReportsService {
  constructor(
    private readonly database: Database,
    private readonly rows: AgentRepository,
    private readonly recipes: AgentRecipesRegistry,
    private readonly runs: AgentRunsRegistry,
    private readonly capabilities: AgentCapabilitiesService,
    private readonly readiness: AgentReadinessService,
  ) {}

  async getStatusReport(id: number): Promise<AgentStatusView> {
    const { name, status, shutdown, lastHeartbeat } = await this.rows.get(id);
    return this.database.transaction(async (transaction) => ({
      agent_id: id,
      name,
      status,
      shutdown_type: shutdown?.type ?? null,
      next_statuses: STATUS_RULES[status].next,
      ...(await this.countRuns(id, transaction)),
      last_heartbeat: lastHeartbeat,
      history: await transaction.query(sql<AgentStatusChangeView>`
        SELECT from_status, to_status, changed_by, reason, changed_at FROM agent_status_changes
        WHERE agent_id = ${id} ORDER BY id DESC LIMIT ${HISTORY_SHOWN}`),
    }));
  }

  async getStatusChangeImpact(id: number, to: AgentStatus): Promise<StatusChangeImpactView> {
    const agent = await this.rows.get(id);
    const problems = STATUS_RULES[to].isChecked ? await this.readiness.findProblems(agent) : [];
    const facts = await this.database.transaction(async (transaction) => ({
      recipes: await this.recipes.getOnly().findRecipesUsingAgent(id, transaction),
      ...(await this.countRuns(id, transaction)),
      dependent_agents: await this.capabilities.findAgentsWithTool(`agent:${id}`, transaction),
    }));
    const recommendations = recommendationsFor(agent.status, to, facts, problems);
    return {
      agent_id: id,
      current_status: agent.status,
      target_status: to,
      ...facts,
      recommendations,
    };
  }

  async getStats(): Promise<AgentStatsView> {
    const groups = await this.database.query(sql<{ status: string; type: string; count: number }>`
      SELECT status, agent_type AS type, count(*) FROM agents GROUP BY 1, 2`);
    const total = (some: typeof groups): number => some.reduce((sum, { count }) => sum + count, 0);
    const having = (field: 'status' | 'type', value: string): number =>
      total(groups.filter((group) => group[field] === value));
    return {
      total_agents: total(groups),
      active_agents: having('status', 'active'),
      inactive_agents: having('status', 'inactive'),
      by_status: Object.fromEntries(
        AGENT_STATUSES.map((status) => [status, having('status', status)]),
      ),
      by_type: Object.fromEntries(AGENT_TYPES.map((type) => [type, having('type', type)])),
    };
  }

  private async countRuns(
    id: number,
    transaction: Transaction,
  ): Promise<{ active_executions: number; queued_executions: number }> {
    const { running, pending, waiting } = await this.runs.getOnly().countOpenRuns(id, transaction);
    return { active_executions: running, queued_executions: pending + waiting };
  }
}
