import type { FastifyInstance } from 'fastify';
import type { Config } from '#platform/config';

/** Right for data. A route that serves a page sets its own policy and caching. */
const SECURITY_HEADERS = {
  'cache-control': 'no-store',
  'content-security-policy': "default-src 'none'; frame-ancestors 'none'",
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
};

/** Tells browsers what they may do with Galley's answers, and which other sites may read them. */
export async function applyBrowserRules(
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
