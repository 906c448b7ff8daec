import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Config } from '#platform/config';
import { AcrossWorkspaces, sql, type Statement } from '#platform/database';
import { Logger } from '#platform/observability';

const PURGE_MILLISECONDS = 600_000;

/** One attempt at a request that has an `Idempotency-Key`. */
export interface IdempotencyClaim {
  /** A digest of the workspace, the caller and the key together. */
  readonly keyDigest: string;
  readonly requestDigest: string;
  readonly workspaceId: string | undefined;
  readonly attempt: string;
  readonly path: string;
}

interface StoredClaim {
  request_digest: string;
  answer: string | null;
  is_held: boolean;
}

function heldByCondition({ keyDigest, attempt }: IdempotencyClaim): Statement {
  return sql`key_digest = ${keyDigest} AND attempt = ${attempt} AND answer IS NULL`;
}

/**
 * Stores idempotency keys. It works across workspaces, because the operator's requests have none.
 */
@Injectable()
export class IdempotencyKeyRepository implements OnApplicationShutdown {
  readonly leaseSeconds: number;
  private readonly purging: NodeJS.Timeout;

  constructor(
    private readonly database: AcrossWorkspaces,
    logger: Logger,
    config: Config,
  ) {
    this.leaseSeconds = config.engine.leaseSeconds;
    this.purging = setInterval(() => {
      database
        .query(sql`DELETE FROM idempotency_keys WHERE expires_at <= now()`)
        .catch((err: unknown) => logger.warn({ err }, 'cannot purge idempotency keys'));
    }, PURGE_MILLISECONDS).unref();
  }

  onApplicationShutdown(): void {
    clearInterval(this.purging);
  }

  /**
   * Claims a key that is new, expired, or left by an attempt that died. Returns the first attempt's
   * id.
   */
  async tryClaim(claim: IdempotencyClaim): Promise<string | undefined> {
    const [row] = await this.database.write(sql<{ occasion: string }>`
      INSERT INTO idempotency_keys AS old
        (key_digest, workspace_id, request_digest, occasion, attempt, held_until, expires_at)
      VALUES (${claim.keyDigest}, ${claim.workspaceId}, ${claim.requestDigest}, ${claim.attempt},
        ${claim.attempt}, ${this.getLeaseExpiry()}, now() + interval '24 hours')
      ON CONFLICT (key_digest) DO UPDATE SET
        occasion = CASE WHEN old.expires_at > now() THEN old.occasion ELSE excluded.occasion END,
        request_digest = excluded.request_digest, attempt = excluded.attempt, answer = NULL,
        held_until = excluded.held_until, expires_at = excluded.expires_at
      WHERE old.expires_at <= now() OR (old.answer IS NULL AND old.held_until <= now()
        AND old.request_digest = excluded.request_digest)
      RETURNING occasion`);
    return row?.occasion;
  }

  findClaim({ keyDigest }: IdempotencyClaim): Promise<StoredClaim | undefined> {
    return this.database.lookup(sql<StoredClaim>`
      SELECT request_digest, answer, held_until > now() AS is_held FROM idempotency_keys
      WHERE key_digest = ${keyDigest} AND expires_at > now()`);
  }

  async renew(claim: IdempotencyClaim): Promise<void> {
    await this.database.write(sql`
      UPDATE idempotency_keys SET held_until = ${this.getLeaseExpiry()} WHERE ${heldByCondition(claim)}`);
  }

  async storeResponse(
    claim: IdempotencyClaim,
    sealedAnswer: string,
    resourcePath: string,
  ): Promise<void> {
    await this.database.write(sql`
      UPDATE idempotency_keys SET answer = ${sealedAnswer}, resource_path = ${resourcePath}
      WHERE ${heldByCondition(claim)}`);
  }

  /** Overwrites the stored responses about `path` or anything under it, and that of one request. */
  async overwriteResponses(
    workspaceId: string,
    sealedAnswer: string,
    path: string,
    idempotencyKey?: string,
  ): Promise<void> {
    await this.database.query(sql`
      UPDATE idempotency_keys SET answer = ${sealedAnswer}, resource_path = NULL
      WHERE workspace_id = ${workspaceId} AND answer IS NOT NULL
        AND (starts_with(resource_path || '/', ${`${path}/`}) OR 'request:' || occasion = ${idempotencyKey})`);
  }

  /** Lets the same request try again, under the same id. */
  async release(claim: IdempotencyClaim): Promise<void> {
    await this.database.write(sql`
      UPDATE idempotency_keys SET held_until = now() WHERE ${heldByCondition(claim)}`);
  }

  /** Frees the key for any request. */
  async delete(claim: IdempotencyClaim): Promise<void> {
    await this.database.write(sql`DELETE FROM idempotency_keys WHERE ${heldByCondition(claim)}`);
  }

  private getLeaseExpiry(): Statement {
    return sql`now() + make_interval(secs => ${this.leaseSeconds})`;
  }
}
