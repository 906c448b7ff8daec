import type { Config } from '#platform/config';
import type { Logger } from './logger.js';
import type { Metrics } from './metrics.js';
import { observers } from './observed.js';
import type { Traces } from './traces.js';

/** Traces and metrics. What is turned off is not even loaded. */
export class Telemetry {
  private constructor(
    private readonly logger: Logger,
    readonly traces?: Traces,
    readonly metrics?: Metrics,
  ) {}

  static async start({ telemetry }: Config, logger: Logger): Promise<Telemetry> {
    const traces =
      telemetry.traces && new (await import('./traces.js')).Traces(telemetry.traces, logger);
    const metrics = telemetry.hasMetrics ? new (await import('./metrics.js')).Metrics() : undefined;
    observers.tracing = traces;
    observers.count = metrics?.count;
    return new Telemetry(logger, traces, metrics);
  }

  /** Sends the last spans. */
  async close(): Promise<void> {
    await this.traces
      ?.close()
      .catch((err: unknown) => this.logger.warn({ err }, 'cannot export traces'));
  }
}
