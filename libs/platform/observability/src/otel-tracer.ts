import { AsyncLocalStorage } from 'node:async_hooks';
import {
  type Context,
  diag,
  DiagLogLevel,
  ROOT_CONTEXT,
  type Span,
  SpanKind,
  SpanStatusCode,
  trace,
  type Tracer,
} from '@opentelemetry/api';
import { OTLPTraceExporter as JsonExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { OTLPTraceExporter as ProtobufExporter } from '@opentelemetry/exporter-trace-otlp-proto';
import { resourceFromAttributes } from '@opentelemetry/resources';
import { BasicTracerProvider, BatchSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { type TraceSettings, VERSION } from '#platform/config';
import type {
  ActiveSpan,
  Attributes,
  OperationInfo,
  OperationOutcome,
  SpanTracer,
} from './instrument.js';
import type { Logger } from './logger.js';

const TRACE_PARENT = /^00-([0-9a-f]{32})-([0-9a-f]{16})-([0-9a-f]{2})$/;
const EXPORT_MILLISECONDS = 5000;
const MAX_TEXT = 200;

function contextOf(traceParent: unknown): Context {
  const [, traceId, spanId, flags = ''] = TRACE_PARENT.exec(String(traceParent)) ?? [];
  if (!traceId || !spanId) return ROOT_CONTEXT;
  const traceFlags = parseInt(flags, 16);
  return trace.setSpanContext(ROOT_CONTEXT, { traceId, spanId, traceFlags, isRemote: true });
}

function end(span: Span, { attributes = {}, error }: OperationOutcome): void {
  span.setAttributes({ ...attributes, 'error.type': error });
  if (error !== undefined) span.setStatus({ code: SpanStatusCode.ERROR });
  span.end();
}

/** Sends spans to an OpenTelemetry collector, in batches. Those that it cannot send are dropped. */
export class OtelTracer implements SpanTracer {
  private readonly current = new AsyncLocalStorage<Span | undefined>();
  private readonly provider: BasicTracerProvider;
  private readonly tracer: Tracer;

  constructor({ url, protocol, serviceName }: TraceSettings, logger: Logger) {
    const warn = (reason: string): void => logger.warn({ reason }, 'cannot export traces');
    diag.setLogger(
      { error: warn, warn, info: warn, debug: warn, verbose: warn },
      DiagLogLevel.ERROR,
    );
    const Exporter = protocol === 'http/json' ? JsonExporter : ProtobufExporter;
    const exporter = new Exporter({ url, timeoutMillis: EXPORT_MILLISECONDS });
    this.provider = new BasicTracerProvider({
      resource: resourceFromAttributes({ 'service.name': serviceName, 'service.version': VERSION }),
      spanLimits: { attributeValueLengthLimit: MAX_TEXT },
      spanProcessors: [new BatchSpanProcessor(exporter)],
    });
    this.tracer = this.provider.getTracer('galley', VERSION);
  }

  startSpan({ kind, name, attributes, parent }: OperationInfo): ActiveSpan {
    const around = this.current.getStore();
    const span = this.tracer.startSpan(
      name.slice(0, MAX_TEXT),
      { kind: kind === 'model' ? SpanKind.CLIENT : SpanKind.INTERNAL, attributes },
      parent === undefined && around ? trace.setSpan(ROOT_CONTEXT, around) : contextOf(parent),
    );
    return this.toActiveSpan(span);
  }

  getTraceParent(): string | null {
    const context = this.current.getStore()?.spanContext();
    return context ? `00-${context.traceId}-${context.spanId}-0${context.traceFlags & 1}` : null;
  }

  runWithoutSpan<T>(work: () => T): T {
    return this.current.run(undefined, work);
  }

  /** `traceParent` is the request's header of that name. */
  startRequestSpan(name: string, attributes: Attributes, traceParent: unknown): ActiveSpan {
    return this.toActiveSpan(
      this.tracer.startSpan(name, { kind: SpanKind.SERVER, attributes }, contextOf(traceParent)),
    );
  }

  close(): Promise<void> {
    return this.provider.shutdown();
  }

  private toActiveSpan(span: Span): ActiveSpan {
    return { run: (work) => this.current.run(span, work), end: (outcome) => end(span, outcome) };
  }
}
