import { Injectable } from '@nestjs/common';
import { Database, sql, Statement } from '#platform/database';

/** A rate or a capacity that is never reached. */
export const UNLIMITED = 1e15;

export interface RequestsAndTokens {
  readonly requests: number;
  readonly tokens: number;
}

export interface RateLimit {
  /** Names the bucket within the current workspace. */
  readonly bucket: string;
  readonly capacity: RequestsAndTokens;
  /** How much the bucket drains in a minute, evenly. Without it, it is emptied once a minute. */
  readonly drainPerMinute?: RequestsAndTokens;
}

/** The bucket's level after the request. */
export interface RateLimitResult extends RequestsAndTokens {
  readonly admitted: boolean;
  readonly secondsSinceDrain: number;
}

/**
 * The one rate limiter: leaky buckets in Postgres, shared by all processes. It is our own because
 * the usual libraries need a table without row-level security, and a round trip of their own. Not
 * `@nestjs/throttler`, which counts only requests, and has no Postgres store to share between
 * processes.
 */
@Injectable()
export class RateLimiter {
  constructor(private readonly database: Database) {}

  /** Adds one request, if it fits. Tokens are known only afterwards, so any room for them is enough. */
  async consume({ bucket, capacity, drainPerMinute }: RateLimit): Promise<RateLimitResult> {
    const drain = drainPerMinute ?? capacity;
    const minimumMinutes = drainPerMinute ? 0 : 1;
    const [result] = await this.database.write(sql<RateLimitResult>`
      INSERT INTO rate_buckets AS old (name, requests, tokens, as_of, admitted)
      VALUES (${bucket}, 1, 0, clock_timestamp(), true)
      ON CONFLICT (workspace_id, name) DO UPDATE SET (requests, tokens, as_of, admitted) = (
        SELECT requests + fits::integer, tokens,
               CASE WHEN drains THEN clock_timestamp() ELSE old.as_of END, fits
        FROM greatest(0, extract(epoch FROM clock_timestamp() - old.as_of)::float8 / 60) AS minutes,
          LATERAL (SELECT minutes >= ${minimumMinutes} AS drains) AS timing,
          LATERAL (SELECT
            greatest(0, old.requests - drains::integer * minutes * ${drain.requests}) AS requests,
            greatest(0, old.tokens - drains::integer * minutes * ${drain.tokens}) AS tokens
          ) AS drained,
          LATERAL (SELECT
            requests + 1 <= ${capacity.requests} AND tokens < ${capacity.tokens} AS fits
          ) AS verdict)
      RETURNING requests, tokens, admitted,
        extract(epoch FROM clock_timestamp() - as_of) AS "secondsSinceDrain"`);
    if (!result) throw new Error('An upsert always returns its row.');
    return result;
  }

  /** Commit it with the usage of the call that was admitted. */
  buildAddTokensSql(bucket: string, tokens: number): Statement {
    return sql`UPDATE rate_buckets SET tokens = tokens + ${tokens} WHERE name = ${bucket}`;
  }
}
