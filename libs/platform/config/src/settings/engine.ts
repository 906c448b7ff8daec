import type { EnvironmentReader } from '../environment-reader.js';

export interface EngineSettings {
  /** Unset: the queue is in Postgres. */
  readonly redisUrl?: string;
  /** Runs in flight in this process. */
  readonly concurrency: number;
  readonly leaseSeconds: number;
  /** How long a stopping process waits for the calls that are in flight. */
  readonly drainSeconds: number;
  /** Runs that one workspace may have waiting for a worker. */
  readonly maxBacklog: number;
  /** How long ended runs are kept. Undefined keeps them for ever. */
  readonly historyDays?: number;
}

export function readEngine(env: EnvironmentReader): EngineSettings {
  return {
    redisUrl: env.readUrl('REDIS_URL', ['redis', 'rediss']),
    concurrency: env.readInteger('GALLEY_WORKER_CONCURRENCY', 1, 100_000) ?? 100,
    leaseSeconds: env.readInteger('GALLEY_LEASE_SECONDS', 1, 3600) ?? 15,
    drainSeconds: env.readInteger('GALLEY_DRAIN_SECONDS', 0, 3600) ?? 25,
    maxBacklog: env.readInteger('GALLEY_MAX_BACKLOG', 1, 100_000_000) ?? 100_000,
    historyDays: env.readInteger('GALLEY_HISTORY_DAYS', 1, 36_500),
  };
}
