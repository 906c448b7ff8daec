import { collectDefaultMetrics, Counter, Gauge, Histogram, register } from 'prom-client';
import type { OperationInfo, OperationOutcome } from './instrument.js';

const SECONDS = [0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 120, 600];
const ENDED = ['completed', 'failed', 'cancelled'];

/** The values that are read at each scrape. */
export interface Gauges {
  /** Undefined while the database does not answer. */
  readonly backlog?: readonly { table: string; jobs: number; seconds: number }[];
  readonly connections: Record<string, number>;
  readonly isQueueUp: boolean;
}

function gauge(name: string, help: string, ...labelNames: string[]): Gauge {
  return new Gauge({ name, help, labelNames });
}

/** No label takes a value that a tenant chooses, so the number of series is bounded. */
export class Metrics {
  private readonly requests = new Histogram({
    name: 'galley_http_request_duration_seconds',
    help: 'Requests that were answered',
    labelNames: ['method', 'route', 'status'],
    buckets: SECONDS,
  });
  private readonly operations = new Histogram({
    name: 'galley_operation_duration_seconds',
    help: "A worker's stretches of a run, attempts at a step, model calls and tool calls",
    labelNames: ['operation', 'outcome'],
    buckets: SECONDS,
  });
  private readonly runs = new Counter({
    name: 'galley_runs_ended_total',
    help: 'Runs that this worker brought to an end',
    labelNames: ['status'],
  });
  private readonly tokens = new Counter({
    name: 'galley_model_tokens_total',
    help: 'Tokens that providers reported',
    labelNames: ['type'],
  });
  private readonly due = gauge('galley_jobs_due', 'Jobs that wait for a worker', 'kind');
  private readonly wait = gauge('galley_jobs_wait_seconds', 'The wait of the oldest', 'kind');
  private readonly pool = gauge('galley_database_connections', "This process's pool", 'state');
  private readonly up = gauge('galley_service_up', '1 if it answers', 'service');

  constructor() {
    collectDefaultMetrics({ eventLoopMonitoringPrecision: 50 });
  }

  observeRequest(labels: { method: string; route: string; status: number }, seconds: number): void {
    this.requests.observe(labels, seconds);
  }

  readonly observeOperation = (
    { kind }: OperationInfo,
    { error, attributes = {} }: OperationOutcome,
    seconds: number,
  ): void => {
    this.operations.observe({ operation: kind, outcome: error ? 'error' : 'ok' }, seconds);
    const status = String(attributes['galley.execution.status']);
    if (ENDED.includes(status)) this.runs.inc({ status });
    for (const type of kind === 'model' ? ['input', 'output'] : []) {
      const tokens = Number(attributes[`gen_ai.usage.${type}_tokens`]);
      if (tokens > 0) this.tokens.inc({ type }, tokens);
    }
  };

  /** In Prometheus's text format. */
  render({ backlog, connections, isQueueUp }: Gauges): Promise<string> {
    this.due.reset();
    this.wait.reset();
    for (const { table: kind, jobs, seconds } of backlog ?? []) {
      this.due.set({ kind }, jobs);
      this.wait.set({ kind }, seconds);
    }
    for (const [state, count] of Object.entries(connections)) this.pool.set({ state }, count);
    this.up.set({ service: 'database' }, backlog ? 1 : 0);
    this.up.set({ service: 'queue' }, isQueueUp ? 1 : 0);
    return register.metrics();
  }
}
