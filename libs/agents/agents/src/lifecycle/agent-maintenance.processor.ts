import { Injectable } from '@nestjs/common';
import { BudgetService, MeteringService, ModelError, ModelsService } from '#ai/models';
import { Database, json, sql } from '#platform/database';
import { ApiError } from '#platform/http';
import { type JobRow, JobService, type Lease } from '#platform/queue';
import { Timeout } from '#platform/timeout';
import { withDefaults } from '../agent-config.dto.js';
import { AgentRunsRegistry } from '../agent-dependents.registry.js';
import type { Agent, Shutdown } from '../agent.entity.js';
import { AgentRepository } from '../agent.repository.js';
import { AgentReadinessService } from './agent-readiness.service.js';
import { AgentStatusService } from './agent-status.service.js';
import { nextShutdownCheckAt, runsToWaitFor } from './shutdown-timing.js';

const BEAT_MILLISECONDS = 30_000;
const PING = { messages: [{ role: 'user', content: 'Answer with the word OK.' }] } as const;
const UNCHANGED = sql`status = status`;

/** Each agent's background job. It completes a pending stop, or else runs the heartbeat. */
@Injectable()
export class AgentMaintenanceProcessor {
  constructor(
    private readonly database: Database,
    private readonly rows: AgentRepository,
    private readonly changes: AgentStatusService,
    private readonly runs: AgentRunsRegistry,
    private readonly readiness: AgentReadinessService,
    private readonly models: ModelsService,
    private readonly budget: BudgetService,
    private readonly metering: MeteringService,
    jobs: JobService,
  ) {
    jobs.define<JobRow & { id: number }>(
      { table: 'agents', key: 'id', concurrency: 20, maxExtraSlots: Infinity },
      async (lease, { id }) => {
        const agent = await rows.get(id);
        return agent.shutdown
          ? this.continueShutdown(lease, id, agent.shutdown)
          : this.runHeartbeat(lease, agent);
      },
    );
  }

  private async continueShutdown(lease: Lease, id: number, shutdown: Shutdown): Promise<void> {
    const open = await this.database.transaction((transaction) =>
      this.runs.getOnly().countOpenRuns(id, transaction),
    );
    if (runsToWaitFor(shutdown.type, open) > 0) {
      return lease.commit(UNCHANGED, nextShutdownCheckAt(shutdown, Date.now()));
    }
    const change = { to: 'inactive', reason: `A ${shutdown.type} stop.`, by: shutdown.by } as const;
    await lease.commitInTransaction(UNCHANGED, 'done', async (transaction) =>
      this.changes.changeStatus(await this.rows.findAndLock(id, transaction), change, transaction),
    );
  }

  private async runHeartbeat(lease: Lease, agent: Agent): Promise<void> {
    const { interval_seconds, failure_threshold } = withDefaults(agent.config).heartbeat;
    const error = await this.checkHealth(agent, lease.signal);
    const next = new Date(Date.now() + interval_seconds * 1000);
    if (error === undefined) return lease.commit(UNCHANGED, next);
    const failures = error === null ? 0 : (agent.lastHeartbeat?.failures ?? 0) + 1;
    const record = sql`last_heartbeat = ${json({ at: new Date().toISOString(), error, failures })}`;
    if (failures < failure_threshold) return lease.commit(record, next);
    const reason = `Its heartbeat failed: ${error ?? ''}`.replaceAll('\0', '');
    await lease.commitInTransaction(record, 'done', async (transaction) =>
      this.changes.changeStatus(
        await this.rows.findAndLock(agent.id, transaction),
        { to: 'error', reason },
        transaction,
      ),
    );
  }

  /**
   * Returns the fault, or null if healthy. Undefined means unknown: a spent budget, a suspension or
   * a busy provider is not the agent's fault.
   */
  private async checkHealth(
    agent: Agent,
    leaseSignal: AbortSignal,
  ): Promise<string | null | undefined> {
    const [problem] = await this.readiness.findProblems(agent);
    if (problem) return problem;
    using timeout = new Timeout(BEAT_MILLISECONDS, { parent: leaseSignal });
    const { signal } = timeout;
    try {
      await this.budget.requireBudget();
      await this.metering.runAndRecordUsage({ agentId: agent.id }, (meter) =>
        this.models.complete(agent.modelConfig, PING, { signal, meter }),
      );
      return null;
    } catch (error) {
      if (error instanceof ApiError) return undefined;
      if (error instanceof ModelError) return error.status === 429 ? undefined : error.message;
      if (timeout.expired) return 'The model did not answer in time.';
      throw error;
    }
  }
}
