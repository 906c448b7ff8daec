import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { ActiveSpan } from './instrument.js';
import type { Metrics } from './metrics.js';
import type { OtelTracer } from './otel-tracer.js';
import { Telemetry } from './telemetry.js';

/** A span names the route's pattern and not the URL, which can hold a webhook's id or a search. */
function traceRequests(fastify: FastifyInstance, traces: OtelTracer): void {
  const spans = new WeakMap<FastifyRequest, ActiveSpan>();
  fastify.addHook('onRequest', (request, reply, done) => {
    const { method, routeOptions, headers, id } = request;
    const route = routeOptions.url;
    if (route?.startsWith('/health') || route === '/metrics') {
      done();
      return;
    }
    const attributes = {
      'http.request.method': method,
      'http.route': route,
      'galley.request.id': id,
    };
    const name = route ? `${method} ${route}` : method;
    const span = traces.startRequestSpan(name, attributes, headers.traceparent);
    spans.set(request, span);
    reply.raw.once('close', () => {
      const { statusCode } = reply.raw;
      span.end({
        attributes: {
          'http.response.status_code': statusCode,
          'galley.workspace.id': reply.getHeader('x-workspace-id')?.toString(),
        },
        error: statusCode >= 500 ? String(statusCode) : undefined,
      });
    });
    done();
  });
  fastify.addHook('preHandler', (request, _reply, done) => {
    const span = spans.get(request);
    if (span) span.run(done);
    else traces.runWithoutSpan(done);
  });
}

function measureRequests(fastify: FastifyInstance, metrics: Metrics): void {
  fastify.addHook('onResponse', ({ method, routeOptions }, reply, done) => {
    const labels = { method, route: routeOptions.url ?? '', status: reply.statusCode };
    metrics.observeRequest(labels, reply.elapsedTime / 1000);
    done();
  });
}

/** Gives each request a span and a measured duration. Call it before the routes are added. */
export function addTelemetryHooks(fastify: FastifyInstance, { traces, metrics }: Telemetry): void {
  if (traces) traceRequests(fastify, traces);
  if (metrics) measureRequests(fastify, metrics);
}
