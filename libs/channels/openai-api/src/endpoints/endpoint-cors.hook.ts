import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { runAsSystem } from '#platform/context';
import { ENDPOINT_PATH, type EndpointParams } from '../gateway-context.js';
import type { CorsPolicy } from './endpoint.dto.js';
import { GatewayEndpointsService } from './gateway-endpoints.service.js';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
/** OpenAI's own client sends these with every request. They only describe the client. */
const CLIENT_HEADER = /^(x-stainless-[\w-]+|user-agent)$/;

/** Applies each endpoint's own CORS policy. */
@Injectable()
export class EndpointCorsHook {
  constructor(
    private readonly endpoints: GatewayEndpointsService,
    { httpAdapter }: HttpAdapterHost,
  ) {
    const fastify = httpAdapter.getInstance<FastifyInstance>();
    // `cors: false` keeps the operator's list of origins from answering in the endpoint's place.
    fastify.options(`/${ENDPOINT_PATH}/*`, { config: { cors: false } }, (_request, reply) =>
      reply.status(204).send(),
    );
    fastify.addHook('onRequest', (request, reply, done) => {
      const { endpoint_slug } = request.params as EndpointParams;
      if (endpoint_slug === undefined || request.headers.origin === undefined) done();
      else this.setCorsHeaders(request, reply).then(() => done(), done);
    });
  }

  private async setCorsHeaders(
    { headers, method, params }: FastifyRequest,
    reply: FastifyReply,
  ): Promise<void> {
    reply.header('vary', 'Origin').removeHeader('access-control-allow-origin');
    const policy = await this.findPolicy(params as EndpointParams);
    const origin = policy?.allowed_origins.find(
      (allowed) => allowed === '*' || allowed === headers.origin,
    );
    const asked = headers['access-control-request-method'] ?? method;
    if (!policy || !origin || !policy.allowed_methods.includes(asked)) return;
    reply.header('access-control-allow-origin', origin);
    if (policy.allow_credentials) reply.header('access-control-allow-credentials', 'true');
    reply.header('access-control-expose-headers', '*, retry-after, x-request-id');
    if (method !== 'OPTIONS') return;
    const wanted = (headers['access-control-request-headers'] ?? '').split(/\s*,\s*/);
    reply.headers({
      'access-control-allow-methods': policy.allowed_methods.join(', '),
      'access-control-allow-headers': [
        ...policy.allowed_headers,
        ...wanted.filter((name) => CLIENT_HEADER.test(name)),
      ].join(', '),
      'access-control-max-age': policy.max_age,
    });
  }

  /** A preflight carries no key, so the path alone says whose policy applies. */
  private async findPolicy({
    workspace_id = '',
    endpoint_slug,
  }: EndpointParams): Promise<CorsPolicy | undefined> {
    if (!UUID.test(workspace_id)) return undefined;
    const endpoints = await runAsSystem(workspace_id, 'cors', () => this.endpoints.listCached());
    return endpoints.find(({ slug }) => slug === endpoint_slug)?.cors;
  }
}
