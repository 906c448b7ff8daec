import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Config } from '#platform/config';
import { Connections, sql } from '#platform/database';
import { Logger } from '#platform/observability';
import type { Carrier, Listeners, WakeUp } from './carriers/carrier.js';
import { postgresCarrier } from './carriers/postgres-carrier.js';

const WARN_MILLISECONDS = 10_000;

/** Tells workers, through BullMQ, that a workspace has a job due: now, or after a delay. */
@Injectable()
export class WakeUps {
  private carrier?: Carrier;
  /** Wake-ups being sent, and whether another for the same work has been asked for since. */
  private readonly sending = new Map<string, boolean>();
  private quietUntil = 0;

  constructor(
    private readonly config: Config,
    private readonly connections: Connections,
    private readonly logger: Logger,
  ) {}

  /** Without a listener, this process only sends. */
  async connect(listener?: (wakeUp: WakeUp) => void): Promise<void> {
    const listeners: Listeners = {
      onWakeUp: listener && ((wakeUp) => Promise.resolve(wakeUp).then(listener)),
      onError: this.report,
    };
    const { redisUrl } = this.config.engine;
    if (redisUrl === undefined) {
      this.carrier = await postgresCarrier(this.connections.directUrl, listeners);
      return;
    }
    const { redisCarrier } = await import('./carriers/redis-carrier.js');
    this.carrier = await redisCarrier(redisUrl, await this.queueName(), listeners);
  }

  /** Never fails and never waits: the reconciler finds the work of a wake-up that is lost. */
  send(wakeUp: WakeUp, delay: number, gap = 0): void {
    if (delay > 0) this.carrier?.add(wakeUp, delay).catch(this.report);
    else void this.sendNow(wakeUp, gap);
  }

  /** Rejects unless the queue answers. */
  async ping(): Promise<void> {
    if (!this.carrier) throw new Error('The queue is not connected.');
    await this.carrier.ping();
  }

  async close(): Promise<void> {
    const { carrier } = this;
    this.carrier = undefined;
    this.quietUntil = Infinity;
    await carrier?.close();
  }

  /** After the database, so that installations on one Redis do not take each other's wake-ups. */
  private async queueName(): Promise<string> {
    const [rows] = await this.connections.send([
      sql`SELECT left(md5(current_database() || 'workspaces'::regclass::oid), 12) AS id`,
    ]);
    return `galley-${(rows as [{ id: string }])[0].id}`;
  }

  /** A burst of jobs needs no wake-up each: one that is sent after the last of them covers all. */
  private async sendNow(wakeUp: WakeUp, gap: number): Promise<void> {
    const key = `${wakeUp.table} ${wakeUp.workspaceId}`;
    if (this.sending.has(key)) {
      this.sending.set(key, true);
      return;
    }
    do {
      this.sending.set(key, false);
      await this.carrier?.add(wakeUp, 0).catch(this.report);
      if (gap > 0) await sleep(gap);
    } while (this.sending.get(key));
    this.sending.delete(key);
  }

  private readonly report = (err: unknown): void => {
    if (Date.now() < this.quietUntil) return;
    this.quietUntil = Date.now() + WARN_MILLISECONDS;
    this.logger.warn({ err }, 'the queue is not answering');
  };
}
