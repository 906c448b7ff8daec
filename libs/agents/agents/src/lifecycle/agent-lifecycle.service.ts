import { Injectable } from '@nestjs/common';
import { currentActorName } from '#platform/context';
import { ApiError } from '#platform/http';
import { AgentRunsRegistry } from '../agent-dependents.registry.js';
import type { Agent } from '../agent.entity.js';
import { AgentRepository } from '../agent.repository.js';
import type { AgentView } from '../agent.view.js';
import { AgentReadinessService } from './agent-readiness.service.js';
import { AgentStatusService, requireAllowedTransition } from './agent-status.service.js';
import type { ShutdownType } from './lifecycle.dto.js';
import { runsToWaitFor } from './shutdown-timing.js';
import { type AgentStatus, STATUS_RULES } from './statuses.js';

/** Starts and stops agents, and changes their status. */
@Injectable()
export class AgentLifecycleService {
  constructor(
    private readonly rows: AgentRepository,
    private readonly changes: AgentStatusService,
    private readonly readiness: AgentReadinessService,
    private readonly runs: AgentRunsRegistry,
  ) {}

  /** `columns` change with the status, or not at all. */
  async setStatus(id: number, to: AgentStatus, columns: Partial<Agent> = {}): Promise<AgentView> {
    if (STATUS_RULES[to].isChecked) {
      const agent = await this.rows.get(id);
      requireAllowedTransition(agent, to);
      await this.readiness.requireReady(agent);
    }
    return this.rows.lockAndUpdate(id, async (agent, transaction) => {
      await this.changes.changeStatus(
        agent,
        { to, interrupts: STATUS_RULES[to].runs === 'fail' },
        transaction,
      );
      return columns;
    });
  }

  stop(id: number, type: ShutdownType): Promise<AgentView> {
    if (type === 'immediate') return this.setStatus(id, 'inactive');
    return this.rows.lockAndUpdate(id, async (agent, transaction) => {
      const { runs } = STATUS_RULES[agent.status];
      const open = await this.runs.getOnly().countOpenRuns(id, transaction);
      if (runs === 'freeze' && runsToWaitFor('scheduled', open) > 0) {
        const message = `The agent is ${agent.status}, so its runs cannot finish. Activate it first, or stop it with shutdown_type "immediate".`;
        throw new ApiError('invalid_state', message);
      }
      if (runs === 'fail' || runsToWaitFor(type, open) === 0) {
        await this.changes.changeStatus(
          agent,
          { to: 'inactive', reason: `A ${type} stop.` },
          transaction,
        );
        return {};
      }
      const shutdown = { type, by: currentActorName(), at: new Date().toISOString() };
      await this.changes.scheduleMaintenance({ ...agent, shutdown }, transaction);
      return { shutdown };
    });
  }
}
