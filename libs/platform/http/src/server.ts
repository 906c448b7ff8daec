import multipart from '@fastify/multipart';
import type { DynamicModule } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, type NestFastifyApplication, RouteConfig } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Config } from '#platform/config';
import { openContextSlot } from '#platform/context';
import { stringifyJson } from '#platform/json';
import type { Logger } from '#platform/observability';
import { ErrorFilter } from './error.filter.js';
import { ValidationPipe } from './input/input.pipe.js';
import { logRequests, requestIdOf } from './request-log.js';
import { addSecurityHeadersAndCors } from './security-headers.js';
import { limitSlowReaders } from './slow-readers.js';
import { discardUnreadBodies } from './unread-bodies.js';
import { serveOnlyWorkerRoutes } from './worker-routes.js';

const BODY_LIMIT_BYTES = 1024 * 1024;
/** How long a client may take to send its whole request, a large upload included. */
const REQUEST_MILLISECONDS = 300_000;

/** Overrides the default body limit of 1 MiB for one route. */
export function BodyLimit(bytes: number): MethodDecorator {
  return RouteConfig({ bodyLimit: bytes });
}

function keepBodiesAsBytes(fastify: FastifyInstance): void {
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => {
    done(null, body);
  });
  fastify.addHook('onRoute', (route) => {
    route.bodyLimit ??= (route.config as { bodyLimit?: number } | undefined)?.bodyLimit;
  });
}

/** Nest on Fastify with Galley's conventions: request ids, the error shape, validated input. */
export async function createHttpApp(
  root: DynamicModule,
  config: Config,
  logger: Logger,
): Promise<NestFastifyApplication> {
  const errors = new ErrorFilter(logger);
  const adapter = new FastifyAdapter({
    bodyLimit: BODY_LIMIT_BYTES,
    requestTimeout: REQUEST_MILLISECONDS,
    genReqId: requestIdOf,
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 200 },
    frameworkErrors: (error: Error, _request: unknown, reply: FastifyReply) => {
      errors.sendError(error, reply);
    },
    skipMiddie: true,
  });
  const fastify = adapter.getInstance<FastifyInstance>();
  keepBodiesAsBytes(fastify);
  logRequests(fastify, logger);
  discardUnreadBodies(fastify);
  limitSlowReaders(fastify);
  if (config.server.role === 'worker') serveOnlyWorkerRoutes(fastify);
  await addSecurityHeadersAndCors(fastify, config.server);
  fastify.setReplySerializer((payload) => stringifyJson(payload));
  fastify.addHook('preHandler', (_request, _reply, done) => openContextSlot(done));
  await fastify.register(multipart);

  const app = await NestFactory.create<NestFastifyApplication>(root, adapter, {
    logger: false,
    bodyParser: false,
    abortOnError: false,
  });
  return app.useGlobalFilters(errors).useGlobalPipes(new ValidationPipe());
}
