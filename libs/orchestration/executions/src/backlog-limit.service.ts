import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Config } from '#platform/config';
import { currentWorkspaceId } from '#platform/context';
import { Database, sql } from '#platform/database';
import { ApiError } from '#platform/http';

const RECOUNT_MILLISECONDS = 1000;

/**
 * Limits the runs that a workspace has waiting for a worker. The count is cached for a second, and
 * this process's new runs are added to it, so a long backlog does not slow the intake.
 */
@Injectable()
export class BacklogLimitService {
  private readonly counts = new LRUCache<string, Promise<{ count: number }>>({
    max: 10_000,
    ttl: RECOUNT_MILLISECONDS,
  });

  constructor(
    private readonly database: Database,
    private readonly config: Config,
  ) {}

  async reserveBacklogSlot(): Promise<void> {
    const workspaceId = currentWorkspaceId();
    const counting = this.counts.get(workspaceId) ?? this.countDueRuns();
    this.counts.set(workspaceId, counting, { noUpdateTTL: this.counts.has(workspaceId) });
    const waiting = await counting;
    const limit = this.config.engine.maxBacklog;
    if (waiting.count >= limit) {
      const message = `This workspace has ${limit} runs waiting for a worker. Try again when some have run.`;
      throw new ApiError('capacity_exceeded', message, { retryAfterSeconds: 5 });
    }
    waiting.count++;
  }

  private async countDueRuns(): Promise<{ count: number }> {
    const [row] = await this.database.query(sql<{ count: number }>`
      SELECT count(*) FROM executions WHERE due_at <= now()`);
    return row ?? { count: 0 };
  }
}
