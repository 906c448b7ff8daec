import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { isDiskFull, isUnavailable, sqlStateOf, violatedConstraint } from '#platform/database';
import type { Logger } from '#platform/observability';
import { ApiError } from './api-error.js';
import { EarlyResponse } from './early-response.js';

function statusOf(error: unknown): number {
  if (error instanceof HttpException) return error.getStatus();
  return error instanceof Error && 'statusCode' in error ? Number(error.statusCode) : 500;
}

/** Translates errors of Nest, Fastify and Postgres. Undefined means a fault in Galley. */
function toApiError(error: unknown, request: FastifyRequest): ApiError | undefined {
  if (error instanceof ApiError) return error;
  const status = statusOf(error);
  if (status === 404) {
    return new ApiError('not_found', `There is no such ${request.method} route. See /docs.`);
  }
  if (status === 413) {
    const limit = request.routeOptions.bodyLimit;
    return new ApiError('payload_too_large', `The body is over ${limit} bytes. Send less.`);
  }
  if (status < 500) return new ApiError('invalid_request', (error as Error).message);
  if (sqlStateOf(error) === '22021') {
    return new ApiError('invalid_request', 'The request holds a NUL character. Remove it.');
  }
  if (violatedConstraint(error)?.endsWith('_workspace_id_fkey')) {
    return new ApiError('not_found', 'This workspace has just been deleted.');
  }
  if (isDiskFull(error) || (error instanceof Error && 'code' in error && error.code === 'ENOSPC')) {
    const message = "The server's disk is full. Tell the operator, and try again later.";
    return new ApiError('service_unavailable', message, { retryAfterSeconds: 30 });
  }
  if (isUnavailable(error)) {
    const message = 'The database is not available. Try again in a moment.';
    return new ApiError('service_unavailable', message, { retryAfterSeconds: 2 });
  }
  return undefined;
}

@Catch()
export class ErrorFilter implements ExceptionFilter {
  constructor(private readonly logger: Logger) {}

  catch(error: unknown, host: ArgumentsHost): void {
    const reply = host.switchToHttp().getResponse<FastifyReply>();
    if (!(error instanceof EarlyResponse)) this.sendError(error, reply);
    else reply.status(error.status).headers(error.headers).send(error.body);
  }

  sendError(error: unknown, reply: FastifyReply): void {
    const requestId = reply.request.id;
    let refusal = toApiError(error, reply.request);
    if (!refusal) {
      this.logger.error({ err: error, request_id: requestId }, 'request failed');
      refusal = new ApiError('internal_error', 'Galley failed. Its log has this request id.');
    }
    if (reply.raw.headersSent) {
      reply.raw.destroy();
      return;
    }
    const { retryAfterSeconds } = refusal.extras;
    if (retryAfterSeconds !== undefined) reply.header('retry-after', Math.ceil(retryAfterSeconds));
    if (refusal.status === 401) reply.header('www-authenticate', 'Bearer');
    reply.header('x-request-id', requestId).type('application/json; charset=utf-8');
    reply.status(refusal.status).send(refusal.toResponseBody(requestId));
  }
}
