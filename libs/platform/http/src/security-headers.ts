import type { FastifyInstance } from 'fastify';
import type { Config } from '#platform/config';

/** The defaults, for JSON responses. A route that serves a page sets its own policy and caching. */
const SECURITY_HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
};

/**
 * Adds security headers to every response, and CORS for the origins that the operator lists. An API
 * needs only these few fixed headers, so helmet would add nothing.
 */
export async function addSecurityHeadersAndCors(
  fastify: FastifyInstance,
  { publicUrl, corsOrigins }: Config['server'],
): Promise<void> {
  const headers = publicUrl?.startsWith('https:')
    ? { ...SECURITY_HEADERS, 'strict-transport-security': 'max-age=31536000' }
    : SECURITY_HEADERS;
  fastify.addHook('onRequest', (_request, reply, done) => {
    reply.headers(headers);
    done();
  });
  if (corsOrigins.length === 0) return;
  await fastify.register(import('@fastify/cors'), {
    origin: [...corsOrigins],
    methods: ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'],
    // Browsers honour the wildcard because no cookie is involved.
    exposedHeaders: '*',
    maxAge: 7200,
    strictPreflight: false,
  });
}
