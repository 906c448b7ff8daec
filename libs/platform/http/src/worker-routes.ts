import type { FastifyInstance } from 'fastify';
import { ApiError } from './api-error.js';

const KEPT = ['/health', '/health/ready', '/metrics'];

export function serveOnlyWorkerRoutes(fastify: FastifyInstance): void {
  fastify.addHook('onRequest', ({ routeOptions }, _reply, done) => {
    if (KEPT.includes(routeOptions.url ?? '')) done();
    else done(new ApiError('not_found', 'This process is a worker. Send the request to the API.'));
  });
}
