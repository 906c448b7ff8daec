import { Injectable } from '@nestjs/common';
import { currentActorName } from '#platform/context';
import { sql, type Transaction } from '#platform/database';
import { ApiError } from '#platform/http';
import { RetentionService } from '#platform/queue';
import { withDefaults } from '../agent-config.dto.js';
import { AgentRunsRegistry } from '../agent-dependents.registry.js';
import type { Agent } from '../agent.entity.js';
import { AgentRepository } from '../agent.repository.js';
import { AgentAbortService } from '../runtime/agent-abort.service.js';
import { type AgentStatus, mayChange, STATUS_RULES } from './statuses.js';

interface StatusChange {
  readonly to: AgentStatus;
  /** Aborts the agent's calls in flight, in every process. */
  readonly interrupts?: boolean;
  readonly reason?: string;
  readonly by?: string;
}

export function requireAllowedTransition({ status: from }: Agent, to: AgentStatus): void {
  if (mayChange(from, to)) return;
  const message = `An agent cannot go from ${from} to ${to}. It can go to: ${STATUS_RULES[from].next.join(', ')}.`;
  throw new ApiError('invalid_state', message, { param: 'status' });
}

/** Makes every change of an agent's status, with its effects, in the caller's transaction. */
@Injectable()
export class AgentStatusService {
  constructor(
    private readonly rows: AgentRepository,
    private readonly runs: AgentRunsRegistry,
    private readonly interruptions: AgentAbortService,
    retention: RetentionService,
  ) {
    retention.addExpiryRule('agent_status_changes', sql`changed_at < now() - interval '1 year'`);
  }

  /** `agent` must be locked. Any change, even to the same status, cancels a pending stop. */
  async changeStatus(agent: Agent, change: StatusChange, transaction: Transaction): Promise<void> {
    const { id, status: from, lastHeartbeat: beat } = agent;
    const { to, interrupts, reason = null, by = currentActorName() } = change;
    requireAllowedTransition(agent, to);
    // An agent that becomes active or idle again starts with no heartbeat failures.
    const isBack = STATUS_RULES[to].isChecked && !STATUS_RULES[from].isChecked;
    const columns = { status: to, shutdown: null, lastHeartbeat: isBack ? null : beat };
    await this.rows.update(id, columns, transaction);
    await this.scheduleMaintenance({ ...agent, ...columns }, transaction);
    if (interrupts) await this.interruptions.abortCallsOnCommit(id, transaction);
    if (from === to) return;
    await transaction.query(sql`
      INSERT INTO agent_status_changes (agent_id, from_status, to_status, changed_by, reason)
      VALUES (${id}, ${from}, ${to}, ${by}, ${reason})`);
    if (STATUS_RULES[to].runs !== 'freeze')
      await this.runs.getOnly().resumeFrozenRuns(id, transaction);
  }

  /**
   * Revokes the lease on the agent's job, and makes the job due if it has a heartbeat or a pending
   * stop.
   */
  async scheduleMaintenance(agent: Agent, transaction: Transaction): Promise<void> {
    const beats =
      STATUS_RULES[agent.status].isChecked && withDefaults(agent.config).heartbeat.enabled;
    const isDue = beats || agent.shutdown !== null;
    await transaction.query(sql`
      UPDATE agents SET lease_token = NULL, due_at = CASE WHEN ${isDue} THEN now() END
      WHERE id = ${agent.id}`);
  }
}
