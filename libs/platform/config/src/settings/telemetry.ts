import type { EnvironmentReader } from '../environment-reader.js';
import type { DatabaseSettings } from './database.js';

const PROTOCOLS = ['http/protobuf', 'http/json'] as const;

export interface TraceSettings {
  readonly url: string;
  readonly protocol: (typeof PROTOCOLS)[number];
  readonly serviceName: string;
}

export interface TelemetrySettings {
  readonly traces?: TraceSettings;
  readonly hasMetrics: boolean;
}

export function readTelemetry(
  env: EnvironmentReader,
  database: DatabaseSettings,
): TelemetrySettings {
  const endpoint = env.readUrl('OTEL_EXPORTER_OTLP_ENDPOINT');
  const url =
    env.readUrl('OTEL_EXPORTER_OTLP_TRACES_ENDPOINT') ?? (endpoint && `${endpoint}/v1/traces`);
  const protocol = env.readOneOf('OTEL_EXPORTER_OTLP_PROTOCOL', PROTOCOLS) ?? 'http/protobuf';
  const serviceName = env.readText('OTEL_SERVICE_NAME') ?? 'galley';
  const metrics = env.readOneOf('GALLEY_METRICS', ['true', 'false']);
  return {
    traces: url ? { url, protocol, serviceName } : undefined,
    hasMetrics: metrics ? metrics === 'true' : database.url !== undefined,
  };
}
