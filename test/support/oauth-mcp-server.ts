import { createServer } from 'node:http';
import Provider from 'oidc-provider';
import { listen } from './listen.js';
import { modernHandler, serveFetch } from './mcp-2026-server.js';

const SCOPE = 'orders:read';

/**
 * An MCP server behind OAuth. Its authorization server is `oidc-provider`, where one user agrees to
 * everything. It rotates refresh tokens, and revokes the grant when one is used twice.
 */
export async function startOAuthMcpServer({ clients, seconds = 3600, mcp = modernHandler() } = {}) {
  const http = createServer();
  await listen(http);
  const issuer = `http://127.0.0.1:${http.address().port}`;
  const provider = new Provider(issuer, {
    clients,
    scopes: ['openid', 'offline_access', SCOPE],
    features: {
      devInteractions: { enabled: false },
      registration: { enabled: !clients },
      resourceIndicators: {
        getResourceServerInfo: (_, audience) => ({
          scope: SCOPE,
          audience,
          accessTokenTTL: seconds,
        }),
      },
    },
    findAccount: (_, accountId) => ({ accountId, claims: () => ({ sub: accountId }) }),
    rotateRefreshToken: true,
    ttl: { AccessToken: seconds, Grant: 3600, Interaction: 600, RefreshToken: 3600, Session: 3600 },
  });
  const world = { issuer, issued: [], refreshes: 0, isDown: false, metadata: {} };
  provider.on('grant.success', ({ body, oidc }) => {
    world.issued.push(body);
    if (oidc.params.grant_type === 'refresh_token') world.refreshes++;
  });
  provider.use(async (context, next) => {
    await next();
    if (context.oidc?.route === 'discovery') Object.assign(context.body, world.metadata);
  });
  const handle = provider.callback();
  http.on('request', async (request, response) => {
    if (world.isDown) return response.writeHead(503).end();
    if (!request.url.startsWith('/interaction/')) return handle(request, response);
    const { params } = await provider.interactionDetails(request, response);
    const grant = new provider.Grant({ accountId: 'user', clientId: params.client_id });
    grant.addOIDCScope(params.scope);
    grant.addResourceScope(params.resource, SCOPE);
    const result = { login: { accountId: 'user' }, consent: { grantId: await grant.save() } };
    await provider.interactionFinished(request, response, result);
  });

  const server = await serveFetch(async (request) => {
    if (request.url.endsWith('/metadata')) {
      return Response.json({
        resource: world.resource ?? server.url,
        authorization_servers: [issuer],
      });
    }
    const given = request.headers.get('authorization')?.replace('Bearer ', '');
    const token = given && (await provider.AccessToken.find(given));
    if (token?.aud === server.url && token.scope === SCOPE) return mcp(request);
    const challenge = `Bearer resource_metadata="${server.origin}/metadata", scope="${SCOPE}"`;
    return new Response(null, { status: 401, headers: { 'www-authenticate': challenge } });
  });

  const destroy = async (model, field) => {
    for (const body of world.issued) await (await model.find(body[field]))?.destroy();
  };
  return Object.assign(world, {
    url: server.url,
    revokeAccessTokens: () => destroy(provider.AccessToken, 'access_token'),
    revokeRefreshTokens: () => destroy(provider.RefreshToken, 'refresh_token'),
    /** Does what a browser would, and returns the address that it is sent back to. */
    async signIn(url) {
      const cookies = new Map();
      while (url.startsWith(issuer)) {
        const cookie = [...cookies.values()].join('; ');
        const answer = await fetch(url, { redirect: 'manual', headers: { cookie } });
        if (!answer.headers.has('location')) throw new Error(await answer.text());
        for (const line of answer.headers.getSetCookie())
          cookies.set(line.split('=')[0], line.split(';')[0]);
        url = new URL(answer.headers.get('location'), url).href;
      }
      return url;
    },
    stop() {
      server.stop();
      http.close().closeAllConnections();
    },
  });
}
