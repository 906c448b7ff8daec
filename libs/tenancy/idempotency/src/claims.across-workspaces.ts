import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Config } from '#platform/config';
import { AcrossWorkspaces, sql, type Statement } from '#platform/database';
import { Logger } from '#platform/observability';

const PURGE_MILLISECONDS = 600_000;

/** One attempt at a request that has an `Idempotency-Key`. */
export interface Claim {
  /** Of the workspace, the caller and the key together. */
  readonly keyDigest: string;
  readonly requestDigest: string;
  readonly workspaceId: string | undefined;
  readonly attempt: string;
}

interface Holder {
  request_digest: string;
  answer: string | null;
  is_held: boolean;
}

function own({ keyDigest, attempt }: Claim): Statement {
  return sql`key_digest = ${keyDigest} AND attempt = ${attempt} AND answer IS NULL`;
}

/** Across workspaces, because the operator's requests are in none. */
@Injectable()
export class Claims implements OnApplicationShutdown {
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

  /** Answers with the occasion if the key was free: new, expired, or left by an attempt that died. */
  async take(claim: Claim): Promise<string | undefined> {
    const [row] = await this.database.write(sql<{ occasion: string }>`
      INSERT INTO idempotency_keys AS old
        (key_digest, workspace_id, request_digest, occasion, attempt, held_until, expires_at)
      VALUES (${claim.keyDigest}, ${claim.workspaceId}, ${claim.requestDigest}, ${claim.attempt},
        ${claim.attempt}, ${this.leaseEnd()}, now() + interval '24 hours')
      ON CONFLICT (key_digest) DO UPDATE SET
        occasion = CASE WHEN old.expires_at > now() THEN old.occasion ELSE excluded.occasion END,
        request_digest = excluded.request_digest, attempt = excluded.attempt, answer = NULL,
        held_until = excluded.held_until, expires_at = excluded.expires_at
      WHERE old.expires_at <= now() OR (old.answer IS NULL AND old.held_until <= now()
        AND old.request_digest = excluded.request_digest)
      RETURNING occasion`);
    return row?.occasion;
  }

  holderOf({ keyDigest }: Claim): Promise<Holder | undefined> {
    return this.database.lookup(sql<Holder>`
      SELECT request_digest, answer, held_until > now() AS is_held FROM idempotency_keys
      WHERE key_digest = ${keyDigest} AND expires_at > now()`);
  }

  async renew(claim: Claim): Promise<void> {
    await this.database.write(sql`
      UPDATE idempotency_keys SET held_until = ${this.leaseEnd()} WHERE ${own(claim)}`);
  }

  async store(claim: Claim, sealedAnswer: string): Promise<void> {
    await this.database.write(sql`
      UPDATE idempotency_keys SET answer = ${sealedAnswer} WHERE ${own(claim)}`);
  }

  /** Lets the same request try again, on the same occasion. */
  async release(claim: Claim): Promise<void> {
    await this.database.write(sql`
      UPDATE idempotency_keys SET held_until = now() WHERE ${own(claim)}`);
  }

  /** Frees the key for any request. */
  async forget(claim: Claim): Promise<void> {
    await this.database.write(sql`DELETE FROM idempotency_keys WHERE ${own(claim)}`);
  }

  private leaseEnd(): Statement {
    return sql`now() + make_interval(secs => ${this.leaseSeconds})`;
  }
}
