import { Injectable } from '@nestjs/common';
import { IsNull } from 'typeorm';
import {
  Database,
  sql,
  type Transaction,
  type WorkspaceCache,
  WorkspaceCacheFactory,
} from '#platform/database';
import { ApiError, type ErrorCode, notFound } from '#platform/http';
import { Agent } from './agent.entity.js';
import { mayChange, STATUS_RULES } from './lifecycle/statuses.js';

/** The agent is paused or in training. Its step resumes when that ends. */
export class AgentFrozenError extends Error {}

function unavailable(code: ErrorCode, { id, name, status, shutdown }: Agent): ApiError {
  const advice = mayChange(status, 'active')
    ? `Activate it with POST /api/agents/${id}/start`
    : `GET /api/agents/${id}/status says why`;
  const state = shutdown ? 'stopping' : status === 'error' ? 'in error' : status;
  return new ApiError(code, `The agent "${name}" is ${state}. ${advice}.`);
}

function deleted(id: number): ApiError {
  return new ApiError('invalid_state', `Agent ${id} has been deleted. Use another.`);
}

/** Finds agents, and checks that they may work. Cached, because every step needs it. */
@Injectable()
export class AgentLookupService {
  private readonly cache: WorkspaceCache<Agent | undefined>;

  constructor(
    private readonly database: Database,
    caches: WorkspaceCacheFactory,
  ) {
    this.cache = caches.create('agents');
  }

  find(id: number): Promise<Agent | undefined> {
    return this.cache.getOrLoad(id, () =>
      this.database.transaction(
        async (transaction) => (await transaction.repository(Agent).findOneBy({ id })) ?? undefined,
      ),
    );
  }

  /** A name that is all digits is taken for an id first. */
  async resolveId(idOrName: string): Promise<number | undefined> {
    const byId = /^[1-9]\d{0,8}$/.test(idOrName) && (await this.find(Number(idOrName)));
    if (byId) return byId.id;
    const named = await this.database.lookup(
      sql<{ id: number }>`SELECT id FROM agents WHERE name = ${idOrName}`,
    );
    return named?.id;
  }

  /** For a caller who waits for the answer. Any status other than `active` is a 400. */
  async requireActive(id: number): Promise<Agent> {
    const agent = await this.find(id);
    if (!agent) throw notFound('agent', id);
    if (agent.status !== 'active' || agent.shutdown) throw unavailable('invalid_request', agent);
    return agent;
  }

  async requireAcceptsRuns(id: number): Promise<void> {
    const agent = await this.find(id);
    if (!agent) throw deleted(id);
    if (!STATUS_RULES[agent.status].acceptsRuns || agent.shutdown)
      throw unavailable('invalid_state', agent);
  }

  /** For a step of an accepted run. Throws `AgentFrozenError`, or an `invalid_state`. */
  async requireRunnable(id: number): Promise<Agent> {
    const agent = await this.find(id);
    if (!agent) throw deleted(id);
    const { runs } = STATUS_RULES[agent.status];
    if (runs === 'go on') return agent;
    throw runs === 'freeze' ? new AgentFrozenError() : unavailable('invalid_state', agent);
  }

  /** Oldest first. */
  listActive(limit: number): Promise<Agent[]> {
    return this.database.transaction((transaction) =>
      transaction.repository(Agent).find({
        where: { status: 'active', shutdown: IsNull() },
        order: { id: 'ASC' },
        take: limit,
      }),
    );
  }

  /**
   * Returns the ids that exist in the workspace, and keeps them from deletion until the transaction
   * ends.
   */
  async lockByIds(ids: readonly number[], transaction: Transaction): Promise<Set<number>> {
    const rows = await transaction.query(sql<{ id: number }>`
      SELECT id FROM agents WHERE id = ANY(${ids}) FOR KEY SHARE`);
    return new Set(rows.map(({ id }) => id));
  }

  clearCacheOnCommit(transaction: Transaction): Promise<void> {
    return this.cache.clearOnCommit(transaction);
  }
}
