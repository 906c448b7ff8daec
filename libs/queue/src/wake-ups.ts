import { Injectable } from '@nestjs/common';
import { createPostgresBackend, withBackend } from 'bullmq';
import { setTimeout as sleep } from 'node:timers/promises';
import { Connections } from '#database';
import { Logger } from '#logging';

const QUEUE = 'galley';
const { Queue, Worker } = withBackend(createPostgresBackend);

/** Ids only. Which job runs next is for Postgres to say, which is how workspaces take turns. */
export interface WakeUp {
  readonly table: string;
  readonly workspaceId: string;
}

/** Tells workers, through BullMQ, that a workspace has a job due: now, or after a delay. */
@Injectable()
export class WakeUps {
  private queue?: InstanceType<typeof Queue<WakeUp>>;
  private worker?: { close(force: boolean): Promise<void> };
  /** Wake-ups being sent, and whether another for the same work has been asked for since. */
  private readonly sending = new Map<string, boolean>();

  constructor(
    private readonly connections: Connections,
    private readonly logger: Logger,
  ) {}

  async connect(onWakeUp: (wakeUp: WakeUp) => void): Promise<void> {
    const connection = { connectionString: this.connections.url, max: 2 };
    const defaultJobOptions = { removeOnComplete: true, removeOnFail: true };
    const queue = new Queue<WakeUp>(QUEUE, {
      connection: { ...connection, migrate: true },
      defaultJobOptions,
    });
    this.queue = queue.on('error', this.report);
    await queue.waitUntilReady();
    this.worker = new Worker<WakeUp>(QUEUE, ({ data }) => Promise.resolve(data).then(onWakeUp), {
      connection,
      concurrency: 4,
    }).on('error', this.report);
  }

  /** Never fails and never waits: the reconciler finds the work of a wake-up that is lost. */
  send(wakeUp: WakeUp, delay: number, gap = 0): void {
    if (delay > 0) this.queue?.add('wake', wakeUp, { delay }).catch(this.report);
    else void this.sendNow(wakeUp, gap);
  }

  async close(): Promise<void> {
    const { queue, worker } = this;
    this.queue = undefined;
    await Promise.all([worker?.close(true), queue?.close()]);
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
      await this.queue?.add('wake', wakeUp).catch(this.report);
      if (gap > 0) await sleep(gap);
    } while (this.sending.get(key));
    this.sending.delete(key);
  }

  private readonly report = (err: unknown): void => {
    if (this.queue) this.logger.warn({ err }, 'the queue is not answering');
  };
}
