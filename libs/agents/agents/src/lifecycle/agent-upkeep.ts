import { Injectable } from '@nestjs/common';
import { Budget, Metering, ModelError, Models } from '#ai/models';
import { Database, json, sql } from '#platform/database';
import { ApiError } from '#platform/http';
import { type JobRow, Jobs, type Lease } from '#platform/queue';
import { Timeout } from '#platform/timeout';
import { withDefaults } from '../agent-config.dto.js';
import { AgentRunsRegistry } from '../agent-dependents.js';
import { AgentRows } from '../agent-rows.js';
import type { Agent, Shutdown } from '../agent.entity.js';
import { Readiness } from './readiness.js';
import { StatusChanges } from './status-changes.js';
import { nextLookAt, runsToWaitFor } from './wind-down.js';

const BEAT_MILLISECONDS = 30_000;
const PING = { messages: [{ role: 'user', content: 'Answer with the word OK.' }] } as const;
const UNCHANGED = sql`status = status`;

/** An agent's own job: it sees a stop through, or else keeps the heartbeat. */
@Injectable()
export class AgentUpkeep {
  constructor(
    private readonly database: Database,
    private readonly rows: AgentRows,
    private readonly changes: StatusChanges,
    private readonly runs: AgentRunsRegistry,
    private readonly readiness: Readiness,
    private readonly models: Models,
    private readonly budget: Budget,
    private readonly metering: Metering,
    jobs: Jobs,
  ) {
    jobs.define<JobRow & { id: number }>(
      { table: 'agents', key: 'id', concurrency: 20 },
      async (lease, { id }) => {
        const agent = await rows.get(id);
        return agent.shutdown ? this.windDown(lease, id, agent.shutdown) : this.beat(lease, agent);
      },
    );
  }

  private async windDown(lease: Lease, id: number, shutdown: Shutdown): Promise<void> {
    const open = await this.database.transaction((transaction) =>
      this.runs.getOnly().openRunsOf(id, transaction),
    );
    if (runsToWaitFor(shutdown.type, open) > 0) {
      return lease.commit(UNCHANGED, nextLookAt(shutdown, Date.now()));
    }
    const change = { to: 'inactive', reason: `A ${shutdown.type} stop.`, by: shutdown.by } as const;
    await lease.commitWith(UNCHANGED, 'done', async (transaction) =>
      this.changes.apply(await this.rows.lock(id, transaction), change, transaction),
    );
  }

  private async beat(lease: Lease, agent: Agent): Promise<void> {
    const { interval_seconds, failure_threshold } = withDefaults(agent.config).heartbeat;
    const error = await this.faultOf(agent, lease.signal);
    const next = new Date(Date.now() + interval_seconds * 1000);
    if (error === undefined) return lease.commit(UNCHANGED, next);
    const failures = error === null ? 0 : (agent.lastHeartbeat?.failures ?? 0) + 1;
    const record = sql`last_heartbeat = ${json({ at: new Date().toISOString(), error, failures })}`;
    if (failures < failure_threshold) return lease.commit(record, next);
    const reason = `Its heartbeat failed: ${error ?? ''}`.replaceAll('\0', '');
    await lease.commitWith(record, 'done', async (transaction) =>
      this.changes.apply(
        await this.rows.lock(agent.id, transaction),
        { to: 'error', reason },
        transaction,
      ),
    );
  }

  /** Undefined when it cannot be told: a spent budget, a suspension or a busy provider is not the agent's fault. */
  private async faultOf(
    agent: Agent,
    leaseSignal: AbortSignal,
  ): Promise<string | null | undefined> {
    const [problem] = await this.readiness.problemsOf(agent);
    if (problem) return problem;
    using timeout = new Timeout(BEAT_MILLISECONDS, { parent: leaseSignal });
    const { signal } = timeout;
    try {
      await this.budget.requireRoom();
      await this.metering.around({ agentId: agent.id }, (meter) =>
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
