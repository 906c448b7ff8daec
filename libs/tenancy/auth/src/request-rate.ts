import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { LRUCache } from 'lru-cache';
import { currentWorkspaceId } from '#platform/context';
import { Database, sql } from '#platform/database';
import { ApiError } from '#platform/http';

const MAX_WORKSPACES = 10_000;

interface Minute {
  readonly requests: number;
  /** By this process's clock. */
  readonly endsAt: number;
}

/** Counts a workspace's requests over all processes. Its minute starts with its first request. */
@Injectable()
export class RequestRate {
  /** So that a flood costs no more writes once it is being refused. */
  private readonly spent = new LRUCache<string, Minute>({ max: MAX_WORKSPACES });

  constructor(private readonly database: Database) {}

  async count(limit: number, reply: FastifyReply): Promise<void> {
    const known = this.spent.get(currentWorkspaceId());
    const isSpent = known && known.requests > limit && known.endsAt > Date.now();
    const minute = isSpent ? known : await this.add();
    const seconds = Math.max(1, Math.ceil((minute.endsAt - Date.now()) / 1000));
    reply.headers({
      'x-ratelimit-limit': limit,
      'x-ratelimit-remaining': Math.max(0, limit - minute.requests),
      'x-ratelimit-reset': seconds,
    });
    if (minute.requests <= limit) return;
    this.spent.set(currentWorkspaceId(), minute);
    throw new ApiError(
      'rate_limit_exceeded',
      `The plan allows ${limit} requests a minute. Try again in ${seconds} s.`,
      { retryAfterSeconds: seconds },
    );
  }

  private async add(): Promise<Minute> {
    const [row] = await this.database.write(sql<{ requests: number; seconds: number }>`
      INSERT INTO request_counts AS old (resets_at, requests) VALUES (now() + interval '1 minute', 1)
      ON CONFLICT (workspace_id) DO UPDATE SET
        requests = CASE WHEN old.resets_at > now() THEN old.requests + 1 ELSE 1 END,
        resets_at = CASE WHEN old.resets_at > now() THEN old.resets_at ELSE excluded.resets_at END
      RETURNING requests, extract(epoch FROM resets_at - clock_timestamp()) AS seconds`);
    if (!row) throw new Error('An upsert answers with its row.');
    return { requests: row.requests, endsAt: Date.now() + row.seconds * 1000 };
  }
}
