import type { Config } from '#platform/config';
import { observers } from './instrument.js';
import type { Logger } from './logger.js';
import type { Metrics } from './metrics.js';
import type { OtelTracer } from './otel-tracer.js';

/** Traces and metrics. Each is loaded only if it is turned on. */
export class Telemetry {
  private constructor(
    private readonly logger: Logger,
    readonly traces?: OtelTracer,
    readonly metrics?: Metrics,
  ) {}

  static async start({ telemetry }: Config, logger: Logger): Promise<Telemetry> {
    const traces =
      telemetry.traces &&
      new (await import('./otel-tracer.js')).OtelTracer(telemetry.traces, logger);
    const metrics = telemetry.hasMetrics ? new (await import('./metrics.js')).Metrics() : undefined;
    observers.tracing = traces;
    observers.count = metrics?.observeOperation;
    return new Telemetry(logger, traces, metrics);
  }

  /** Sends the last spans. */
  async close(): Promise<void> {
    await this.traces
      ?.close()
      .catch((err: unknown) => this.logger.warn({ err }, 'cannot export traces'));
  }
}
