import { Injectable } from '@nestjs/common';
import { Webhook } from 'standardwebhooks';
import { VERSION } from '#platform/config';
import { currentWorkspaceId } from '#platform/context';
import { Database, json, sql } from '#platform/database';
import { OutboundHttpClient } from '#platform/outbound';
import { type JobQueue, type JobRow, JobService, type Lease } from '#platform/queue';
import { SecretBox } from '#platform/secrets';
import { Timeout } from '#platform/timeout';
import { WorkspacePolicyService } from '#tenancy/workspaces';
import type { WebhookEndpoint } from './webhook-endpoint.entity.js';
import type { DeliveryAttempt } from './webhook-endpoint.view.js';

const RETRY_MINUTES = [1, 5, 30, 120, 720];
const ANSWER_SECONDS = 15;
const KEPT_ATTEMPTS = 20;
/** A suspended workspace's deliveries are held, and sent once the suspension has ended. */
const SUSPENDED_RECHECK_MILLISECONDS = 60_000;

interface DeliveryJob extends JobRow {
  readonly endpoint_id: number;
  readonly event_id: string;
  readonly payload: string;
  readonly failures: number;
  readonly attempts: DeliveryAttempt[];
}

type Endpoint = Pick<WebhookEndpoint, 'url' | 'secret' | 'enabled'>;
type DeliveryOutcome = Pick<DeliveryAttempt, 'response_status' | 'error'>;

/** Sends each delivery until its endpoint accepts it. A crash can repeat one, with the same id. */
@Injectable()
export class WebhookDeliveryProcessor {
  private readonly queue: JobQueue<DeliveryJob>;

  constructor(
    private readonly database: Database,
    private readonly outbound: OutboundHttpClient,
    private readonly secrets: SecretBox,
    private readonly policies: WorkspacePolicyService,
    jobs: JobService,
  ) {
    const kind = { table: 'event_deliveries', key: 'id', concurrency: 50, maxExtraSlots: Infinity };
    this.queue = jobs.define<DeliveryJob>(kind, (lease, delivery) => this.deliver(lease, delivery));
  }

  wake(): void {
    this.queue.wake();
  }

  private async deliver(lease: Lease, delivery: DeliveryJob): Promise<void> {
    if ((await this.policies.get()).suspended) {
      return lease.commit(
        sql`status = status`,
        new Date(Date.now() + SUSPENDED_RECHECK_MILLISECONDS),
      );
    }
    const endpoint = await this.database.lookup(sql<Endpoint>`
      SELECT url, secret, enabled FROM webhook_endpoints WHERE id = ${delivery.endpoint_id}`);
    const at = new Date();
    const outcome = endpoint?.enabled
      ? await this.post(endpoint, delivery, lease.signal)
      : { response_status: null, error: 'The endpoint is disabled.' };
    const attempt = { at: at.toISOString(), duration_ms: Date.now() - at.getTime(), ...outcome };
    const attempts = [...delivery.attempts, attempt].slice(-KEPT_ATTEMPTS);
    const minutes = outcome.error && endpoint?.enabled && RETRY_MINUTES[delivery.failures];
    const status = minutes ? 'pending' : outcome.error ? 'failed' : 'delivered';
    await lease.commit(
      sql`status = ${status}, attempts = ${json(attempts)}, failures = failures + ${outcome.error ? 1 : 0}`,
      minutes ? new Date(Date.now() + minutes * 60_000) : 'done',
    );
  }

  private async post(
    endpoint: Endpoint,
    { event_id, payload }: DeliveryJob,
    lost: AbortSignal,
  ): Promise<DeliveryOutcome> {
    const now = new Date();
    const signer = new Webhook(this.secrets.decrypt(endpoint.secret, currentWorkspaceId()));
    const url = this.secrets.decrypt(endpoint.url, currentWorkspaceId());
    const headers = {
      'content-type': 'application/json',
      'user-agent': `Galley/${VERSION}`,
      'webhook-id': event_id,
      'webhook-timestamp': String(Math.floor(now.getTime() / 1000)),
      'webhook-signature': signer.sign(event_id, now, payload),
    };
    using timeout = new Timeout(ANSWER_SECONDS * 1000, { parent: lost });
    const { signal } = timeout;
    try {
      const request = { method: 'POST', headers, body: payload, signal, maxRedirects: 0 };
      const { statusCode, body } = await this.outbound.request(url, request);
      await body.dump();
      const isTaken = statusCode >= 200 && statusCode < 300;
      return {
        response_status: statusCode,
        error: isTaken ? null : `It answered ${statusCode}, not 2xx.`,
      };
    } catch (error) {
      lost.throwIfAborted();
      const { message, code } = error as NodeJS.ErrnoException;
      const cause = timeout.expired
        ? `It did not answer within ${ANSWER_SECONDS} s.`
        : message || code;
      return { response_status: null, error: cause ?? 'It could not be reached.' };
    }
  }
}
