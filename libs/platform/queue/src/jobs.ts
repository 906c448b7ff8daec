import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Config } from '#platform/config';
import { Database, Signals } from '#platform/database';
import { Logger } from '#platform/observability';
import type { WakeUp } from './carriers/carrier.js';
import { type Backlog, DueWork } from './due-work.across-workspaces.js';
import type { JobKind, JobRow } from './job-kind.js';
import {
  type InterruptionLimit,
  type JobHandler,
  JobQueue,
  type QueueServices,
} from './job-queue.js';
import { WakeUps } from './wake-ups.js';

const RECONCILE_MILLISECONDS = 1000;
const HAND_BACK_MILLISECONDS = 2000;

type Worker = Pick<JobQueue<JobRow>, 'offer' | 'start' | 'stop' | 'abortAll' | 'renewLeases'>;

/**
 * All durable work. Wake-ups make a job start at once; the reconciler makes sure that it starts at
 * all, by asking Postgres every second what is due. So no job depends on the queue's memory.
 */
@Injectable()
export class Jobs {
  private readonly workers = new Map<string, Worker>();
  private readonly services: QueueServices;
  private heartbeat?: NodeJS.Timeout;
  private state: 'new' | 'working' | 'draining' = 'new';

  constructor(
    private readonly config: Config,
    private readonly dueWork: DueWork,
    database: Database,
    signals: Signals,
    wakeUps: WakeUps,
    logger: Logger,
  ) {
    const { leaseSeconds } = config.engine;
    this.services = { database, signals, wakeUps, logger, leaseSeconds };
  }

  get draining(): boolean {
    return this.state === 'draining';
  }

  /** A kind of job exists only together with its handler. Call it from a constructor. */
  define<Row extends JobRow>(
    kind: JobKind,
    handler: JobHandler<Row>,
    limit?: InterruptionLimit<Row>,
  ): JobQueue<Row> {
    if (this.workers.has(kind.table)) throw new Error(`${kind.table} already has a handler.`);
    const handleOrGiveUp: JobHandler<Row> = (lease, row) =>
      limit && row.interruptions >= limit.maxInterruptions
        ? limit.giveUp(lease, row)
        : handler(lease, row);
    const queue = new JobQueue(kind, handleOrGiveUp, this.services);
    this.workers.set(kind.table, queue);
    return queue;
  }

  /** What is due and not yet taken, over all processes. */
  backlog(): Promise<Backlog[]> {
    return this.dueWork.backlogOf([...this.workers.keys()]);
  }

  /** An `api` process only sends wake-ups. */
  async start(): Promise<void> {
    const { wakeUps, leaseSeconds } = this.services;
    if (this.config.server.role === 'api') return wakeUps.connect();
    await wakeUps.connect(this.offer);
    this.state = 'working';
    this.workers.forEach((worker) => worker.start());
    this.heartbeat = setInterval(
      () => this.workers.forEach((worker) => worker.renewLeases()),
      (leaseSeconds * 1000) / 4,
    );
    void this.reconcile();
  }

  /** Lets calls in flight finish and be saved. Those that outlast the drain time are aborted. */
  async drain(): Promise<void> {
    this.state = 'draining';
    const stopped = Promise.all([...this.workers.values()].map((worker) => worker.stop()));
    await Promise.race([stopped, sleep(this.config.engine.drainSeconds * 1000)]);
    this.workers.forEach((worker) => worker.abortAll());
    await Promise.race([stopped, sleep(HAND_BACK_MILLISECONDS)]);
    clearInterval(this.heartbeat);
    await Promise.race([this.services.wakeUps.close(), sleep(HAND_BACK_MILLISECONDS)]);
  }

  private readonly offer = ({ table, workspaceId }: WakeUp): void => {
    this.workers.get(table)?.offer(workspaceId);
  };

  private async reconcile(): Promise<void> {
    while (this.state === 'working') {
      try {
        (await this.dueWork.workspacesIn([...this.workers.keys()])).forEach(this.offer);
      } catch (err) {
        if (!this.draining) this.services.logger.warn({ err }, 'cannot look for due jobs');
      }
      await sleep(RECONCILE_MILLISECONDS);
    }
  }
}
