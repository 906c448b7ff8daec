import { Injectable } from '@nestjs/common';
import { currentActorName } from '#platform/context';
import { ApiError } from '#platform/http';
import { AgentRunsRegistry } from '../agent-dependents.js';
import { AgentRows } from '../agent-rows.js';
import type { Agent } from '../agent.entity.js';
import type { AgentView } from '../agent.view.js';
import type { ShutdownType } from './lifecycle.dto.js';
import { Readiness } from './readiness.js';
import { requireLegal, StatusChanges } from './status-changes.js';
import { type AgentStatus, RULES } from './statuses.js';
import { runsToWaitFor } from './wind-down.js';

/** What a caller can ask of an agent's status. */
@Injectable()
export class AgentLifecycle {
  constructor(
    private readonly rows: AgentRows,
    private readonly changes: StatusChanges,
    private readonly readiness: Readiness,
    private readonly runs: AgentRunsRegistry,
  ) {}

  /** `columns` change with the status, or not at all. */
  async setStatus(id: number, to: AgentStatus, columns: Partial<Agent> = {}): Promise<AgentView> {
    if (RULES[to].isChecked) {
      const agent = await this.rows.get(id);
      requireLegal(agent, to);
      await this.readiness.require(agent);
    }
    return this.rows.change(id, async (agent, transaction) => {
      await this.changes.apply(agent, { to, interrupts: RULES[to].runs === 'fail' }, transaction);
      return columns;
    });
  }

  stop(id: number, type: ShutdownType): Promise<AgentView> {
    if (type === 'immediate') return this.setStatus(id, 'inactive');
    return this.rows.change(id, async (agent, transaction) => {
      const { runs } = RULES[agent.status];
      const open = await this.runs.getOnly().openRunsOf(id, transaction);
      if (runs === 'freeze' && runsToWaitFor('scheduled', open) > 0) {
        const message = `The agent is ${agent.status}, so its runs cannot finish. Activate it first, or stop it with shutdown_type "immediate".`;
        throw new ApiError('invalid_state', message);
      }
      if (runs === 'fail' || runsToWaitFor(type, open) === 0) {
        await this.changes.apply(agent, { to: 'inactive', reason: `A ${type} stop.` }, transaction);
        return {};
      }
      const shutdown = { type, by: currentActorName(), at: new Date().toISOString() };
      await this.changes.planUpkeep({ ...agent, shutdown }, transaction);
      return { shutdown };
    });
  }
}
