import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Config } from '#platform/config';
import { Database, PubSub } from '#platform/database';
import { Logger } from '#platform/observability';
import { DueJobsRepository, type DueJobStats } from './due-jobs.across-workspaces.js';
import type { JobKind, JobRow } from './job-kind.js';
import {
  type InterruptionLimit,
  type JobHandler,
  JobQueue,
  type QueueServices,
} from './job-queue.js';
import type { WakeUp } from './transports/wake-up-transport.js';
import { WakeUpService } from './wake-up.service.js';

const RECONCILE_MILLISECONDS = 1000;
const HAND_BACK_MILLISECONDS = 2000;

type Worker = Pick<
  JobQueue<JobRow>,
  'markWorkspaceHasDueJobs' | 'start' | 'stop' | 'abortAll' | 'renewLeases'
>;

/**
 * Runs every kind of durable job. Wake-ups start a job at once. The reconciler asks Postgres every
 * second what is due, so no job depends on the queue keeping a message. Not `@nestjs/bullmq`
 * processors, because a job is a row that commits with the change that asks for it.
 */
@Injectable()
export class JobService {
  private readonly workers = new Map<string, Worker>();
  private readonly services: QueueServices;
  private heartbeat?: NodeJS.Timeout;
  private state: 'new' | 'working' | 'draining' = 'new';

  constructor(
    private readonly config: Config,
    private readonly dueJobs: DueJobsRepository,
    database: Database,
    pubSub: PubSub,
    wakeUps: WakeUpService,
    logger: Logger,
  ) {
    const { leaseSeconds } = config.engine;
    this.services = { database, pubSub, wakeUps, logger, leaseSeconds };
  }

  get draining(): boolean {
    return this.state === 'draining';
  }

  /** Defines a kind of job together with its handler. Call it from a constructor. */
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

  /** The jobs that are due and not yet claimed, over all processes. */
  countDueJobs(): Promise<DueJobStats[]> {
    return this.dueJobs.countDueJobs([...this.workers.keys()]);
  }

  /** An `api` process only sends wake-ups. */
  async start(): Promise<void> {
    const { wakeUps, leaseSeconds } = this.services;
    if (this.config.server.role === 'api') return wakeUps.connect();
    await wakeUps.connect(this.onWakeUp);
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

  private readonly onWakeUp = ({ table, workspaceId }: WakeUp): void => {
    this.workers.get(table)?.markWorkspaceHasDueJobs(workspaceId);
  };

  private async reconcile(): Promise<void> {
    while (this.state === 'working') {
      try {
        (await this.dueJobs.findWorkspacesWithDueJobs([...this.workers.keys()])).forEach(
          this.onWakeUp,
        );
      } catch (err) {
        if (!this.draining) this.services.logger.warn({ err }, 'cannot look for due jobs');
      }
      await sleep(RECONCILE_MILLISECONDS);
    }
  }
}
