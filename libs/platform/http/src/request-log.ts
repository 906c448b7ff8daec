import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';
import type { Logger } from '#platform/observability';

/** Keeps a proxy's id when it is harmless to repeat in a header and a log. */
export function requestIdOf({ headers }: IncomingMessage): string {
  const given = headers['x-request-id'];
  return typeof given === 'string' && /^[\w.:-]{1,128}$/.test(given) ? given : randomUUID();
}

export function logRequests(fastify: FastifyInstance, logger: Logger): void {
  fastify.addHook('onRequest', (request, reply, done) => {
    reply.header('x-request-id', request.id);
    done();
  });
  fastify.addHook('onResponse', (request, reply, done) => {
    // The route's pattern and not the URL, which can hold a webhook's id or a search.
    const route = request.routeOptions.url;
    const fields = {
      request_id: request.id,
      workspace_id: reply.getHeader('x-workspace-id'),
      method: request.method,
      route,
      status: reply.statusCode,
      ms: Math.round(reply.elapsedTime),
    };
    logger[route?.startsWith('/health') ? 'debug' : 'info'](fields, 'request');
    done();
  });
}
