import { Injectable } from '@nestjs/common';
import { currentActorName } from '#platform/context';
import { sql, type Transaction } from '#platform/database';
import { ApiError } from '#platform/http';
import { Housekeeping } from '#platform/queue';
import { withDefaults } from '../agent-config.dto.js';
import { AgentRunsRegistry } from '../agent-dependents.js';
import { AgentRows } from '../agent-rows.js';
import type { Agent } from '../agent.entity.js';
import { Interruptions } from '../runtime/interruptions.js';
import { type AgentStatus, mayChange, RULES } from './statuses.js';

interface StatusChange {
  readonly to: AgentStatus;
  /** Aborts the agent's calls in flight, in every process. */
  readonly interrupts?: boolean;
  readonly reason?: string;
  readonly by?: string;
}

export function requireLegal({ status: from }: Agent, to: AgentStatus): void {
  if (mayChange(from, to)) return;
  const message = `An agent cannot go from ${from} to ${to}. It can go to: ${RULES[from].next.join(', ')}.`;
  throw new ApiError('invalid_state', message, { param: 'status' });
}

/** Every change of status, with its effects, in the caller's transaction. */
@Injectable()
export class StatusChanges {
  constructor(
    private readonly rows: AgentRows,
    private readonly runs: AgentRunsRegistry,
    private readonly interruptions: Interruptions,
    housekeeping: Housekeeping,
  ) {
    housekeeping.expire('agent_status_changes', sql`changed_at < now() - interval '1 year'`);
  }

  /** `agent` must be locked. Any change, also to the status that it has, calls off a stop. */
  async apply(agent: Agent, change: StatusChange, transaction: Transaction): Promise<void> {
    const { id, status: from, lastHeartbeat: beat } = agent;
    const { to, interrupts, reason = null, by = currentActorName() } = change;
    requireLegal(agent, to);
    // An agent that comes back on duty starts with a clean record.
    const isBack = RULES[to].isChecked && !RULES[from].isChecked;
    const columns = { status: to, shutdown: null, lastHeartbeat: isBack ? null : beat };
    await this.rows.write(id, columns, transaction);
    await this.planUpkeep({ ...agent, ...columns }, transaction);
    if (interrupts) await this.interruptions.sendOnCommit(id, transaction);
    if (from === to) return;
    await transaction.query(sql`
      INSERT INTO agent_status_changes (agent_id, from_status, to_status, changed_by, reason)
      VALUES (${id}, ${from}, ${to}, ${by}, ${reason})`);
    if (RULES[to].runs !== 'freeze') await this.runs.getOnly().thaw(id, transaction);
  }

  /** Takes the agent's job from its worker, and makes it due if there is anything to do. */
  async planUpkeep(agent: Agent, transaction: Transaction): Promise<void> {
    const beats = RULES[agent.status].isChecked && withDefaults(agent.config).heartbeat.enabled;
    const isDue = beats || agent.shutdown !== null;
    await transaction.query(sql`
      UPDATE agents SET lease_token = NULL, due_at = CASE WHEN ${isDue} THEN now() END
      WHERE id = ${agent.id}`);
  }
}
