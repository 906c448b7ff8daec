import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Config } from '#platform/config';
import { ConnectionPool, sql } from '#platform/database';
import { Logger } from '#platform/observability';
import { createPostgresTransport } from './transports/postgres-transport.js';
import type {
  TransportListeners,
  WakeUp,
  WakeUpTransport,
} from './transports/wake-up-transport.js';

const WARN_MILLISECONDS = 10_000;

/** Tells workers, through BullMQ, that a workspace has a job due: now, or after a delay. */
@Injectable()
export class WakeUpService {
  private transport?: WakeUpTransport;
  /** The wake-ups being sent, each with whether the same one has been requested again since. */
  private readonly sending = new Map<string, boolean>();
  private quietUntil = 0;

  constructor(
    private readonly config: Config,
    private readonly connections: ConnectionPool,
    private readonly logger: Logger,
  ) {}

  /** Without a listener, this process only sends. */
  async connect(listener?: (wakeUp: WakeUp) => void): Promise<void> {
    const listeners: TransportListeners = {
      onWakeUp: listener && ((wakeUp) => Promise.resolve(wakeUp).then(listener)),
      onError: this.logFailure,
    };
    const { redisUrl } = this.config.engine;
    if (redisUrl === undefined) {
      this.transport = await createPostgresTransport(this.connections.directUrl, listeners);
      return;
    }
    const { createRedisTransport } = await import('./transports/redis-transport.js');
    this.transport = await createRedisTransport(redisUrl, await this.getQueueName(), listeners);
  }

  /** Never throws and never waits. If a wake-up is lost, the reconciler finds the job. */
  send(wakeUp: WakeUp, delay: number, gap = 0): void {
    if (delay > 0) this.transport?.enqueue(wakeUp, delay).catch(this.logFailure);
    else void this.sendNow(wakeUp, gap);
  }

  /** Rejects unless the queue answers. */
  async ping(): Promise<void> {
    if (!this.transport) throw new Error('The queue is not connected.');
    await this.transport.ping();
  }

  async close(): Promise<void> {
    const { transport } = this;
    this.transport = undefined;
    this.quietUntil = Infinity;
    await transport?.close();
  }

  /**
   * The name comes from the database, so that installations on one Redis keep their wake-ups apart.
   */
  private async getQueueName(): Promise<string> {
    const [rows] = await this.connections.sendStatements([
      sql`SELECT left(md5(current_database() || 'workspaces'::regclass::oid), 12) AS id`,
    ]);
    return `galley-${(rows as [{ id: string }])[0].id}`;
  }

  /** Merges a burst of wake-ups: one that is sent after the last job covers them all. */
  private async sendNow(wakeUp: WakeUp, gap: number): Promise<void> {
    const key = `${wakeUp.table} ${wakeUp.workspaceId}`;
    if (this.sending.has(key)) {
      this.sending.set(key, true);
      return;
    }
    do {
      this.sending.set(key, false);
      await this.transport?.enqueue(wakeUp, 0).catch(this.logFailure);
      if (gap > 0) await sleep(gap);
    } while (this.sending.get(key));
    this.sending.delete(key);
  }

  private readonly logFailure = (err: unknown): void => {
    if (Date.now() < this.quietUntil) return;
    this.quietUntil = Date.now() + WARN_MILLISECONDS;
    this.logger.warn({ err }, 'the queue is not answering');
  };
}
