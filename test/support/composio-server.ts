import { createHmac, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

export const COMPOSIO_KEY = 'ak_the-composio-key-of-the-tests';
const WEBHOOK_SECRET = 'the-composio-webhook-secret-of-the-tests';

function refuse(status, message): never {
  throw Object.assign(new Error(message), { status });
}

const newId = (prefix) => `${prefix}_${randomUUID().slice(0, 8)}`;

/** A stand-in for Composio's REST API, on loopback. Extend it through `apps`, `tools` and `triggers`. */
export class ComposioServer {
  url;
  apps = new Set(['github', 'slack', 'googledrive', 'dropbox', 'one_drive', 'box']);
  /** By slug: `(arguments, account) => data`. One that throws is reported as unsuccessful. */
  tools = new Map();
  /** By slug: the settings that it requires. */
  triggers = new Map([
    ['GITHUB_COMMIT_EVENT', ['repo']],
    ['GITHUB_STAR_ADDED_EVENT', []],
    ['SLACK_RECEIVE_MESSAGE', []],
  ]);
  authConfigs = [];
  /** By id: `{id, app, user_id, status}`. */
  accounts = new Map();
  /** By id: `{id, slug, account, config}`. */
  instances = new Map();
  /** `{method, path, body}` */
  calls = [];
  /** While it is set, every call gets this status. */
  outage;
  /** Awaited before each call is handled, so that a test can hold one. */
  before;
  private server = createServer((request, response) => this.answer(request, response));

  static async start() {
    const composio = new ComposioServer();
    await once(composio.server.listen(0, '127.0.0.1'), 'listening');
    composio.url = `http://127.0.0.1:${composio.server.address().port}`;
    return composio;
  }

  get env() {
    return {
      COMPOSIO_BASE_URL: this.url,
      COMPOSIO_API_KEY: COMPOSIO_KEY,
      COMPOSIO_WEBHOOK_SECRET: WEBHOOK_SECRET,
    };
  }

  /** The account behind a new connection's `redirect_url`. */
  accountOf({ redirect_url }) {
    return this.accounts.get(redirect_url.split('/').at(-1));
  }

  /** Connects an app and signs in, as a person would. Answers with the connection. */
  async connect(workspace, app) {
    const started = await workspace.post('/api/connections', { app });
    this.accountOf(started).status = 'ACTIVE';
    return { ...started, ...(await workspace.get(`/api/connections/${started.id}`)) };
  }

  instancesOf(workspace) {
    return [...this.instances.values()].filter(({ account }) => account.user_id === workspace.id);
  }

  /** The body and headers with which Composio delivers an event of that trigger instance. */
  event({ id: trigger_id, slug, account }, data, { at = Date.now(), ...fields } = {}) {
    const id = newId('msg');
    const metadata = { trigger_slug: slug, trigger_id, user_id: account.user_id };
    const type = 'composio.trigger.message';
    const body = JSON.stringify({ id, type, metadata, data, ...fields });
    const timestamp = Math.floor(at / 1000);
    const mac = createHmac('sha256', WEBHOOK_SECRET).update(`${id}.${timestamp}.${body}`);
    const headers = {
      'content-type': 'application/json',
      'webhook-id': id,
      'webhook-timestamp': String(timestamp),
      'webhook-signature': `v1,${mac.digest('base64')}`,
    };
    return { body, headers };
  }

  async stop() {
    this.server.closeAllConnections();
    await once(this.server.close(), 'close');
  }

  private routes = {
    'GET /auth_configs': ({ query }) => ({
      items: this.authConfigs.filter(({ toolkit }) => toolkit.slug === query.get('toolkit_slug')),
    }),
    'POST /auth_configs': ({ body: { toolkit } }) => {
      if (!this.apps.has(toolkit?.slug)) refuse(404, 'Toolkit not found');
      const config = { id: newId('ac'), toolkit, status: 'ENABLED', is_composio_managed: true };
      this.authConfigs.push(config);
      return { toolkit, auth_config: config };
    },
    'POST /connected_accounts/link': ({ body: { auth_config_id, user_id } }) => {
      const config = this.authConfigs.find(({ id }) => id === auth_config_id);
      if (!config || !user_id) refuse(400, 'auth_config_id and user_id are required');
      const id = newId('ca');
      this.accounts.set(id, { id, app: config.toolkit.slug, user_id, status: 'INITIATED' });
      return { connected_account_id: id, redirect_url: `${this.url}/link/${id}` };
    },
    'GET /connected_accounts/([^/]+)': ({ name }) =>
      this.accounts.get(name) ?? refuse(404, 'Connected account not found'),
    'DELETE /connected_accounts/([^/]+)': ({ name }) => ({
      success: this.accounts.delete(name) || refuse(404, 'Connected account not found'),
    }),
    'GET /tools/([^/]+)': ({ name: slug }) => ({
      slug: this.tools.has(slug) ? slug : refuse(404, 'Tool not found'),
      description: `Does ${slug}.`,
      toolkit: { slug: [...this.apps].find((app) => slug.startsWith(app.toUpperCase())) },
      input_parameters: { type: 'object', properties: {} },
    }),
    'POST /tools/execute/([^/]+)': async ({ name, body }) => {
      const tool = this.tools.get(name) ?? refuse(404, 'Tool not found');
      const account = this.activeAccount(body, name);
      if (account.user_id !== body.user_id) refuse(400, 'The account belongs to another user');
      try {
        return {
          successful: true,
          error: null,
          data: await tool(body.arguments, account, body.version),
        };
      } catch (error) {
        return { successful: false, error: error.message, data: {} };
      }
    },
    'POST /trigger_instances/([^/]+)/upsert': ({ name: slug, body }) => {
      const required = this.triggers.get(slug) ?? refuse(404, 'Trigger type not found');
      const account = this.activeAccount(body, slug);
      const config = body.trigger_config ?? {};
      for (const key of required) if (!(key in config)) refuse(400, `${key} is required`);
      const same = [...this.instances.values()].find(
        (other) =>
          other.slug === slug &&
          other.account === account &&
          JSON.stringify(other.config) === JSON.stringify(config),
      );
      const instance = same ?? { id: newId('ti'), slug, account, config };
      this.instances.set(instance.id, instance);
      return { trigger_id: instance.id };
    },
    'DELETE /trigger_instances/manage/([^/]+)': ({ name }) => ({
      trigger_id: this.instances.delete(name) ? name : refuse(404, 'Trigger instance not found'),
    }),
  };

  private activeAccount({ connected_account_id }, slug) {
    const account = this.accounts.get(connected_account_id);
    if (account?.status !== 'ACTIVE') refuse(400, 'The connected account is not active');
    if (!slug.startsWith(account.app.toUpperCase())) refuse(400, 'The account is of another app');
    return account;
  }

  private async handle(request) {
    const { method, headers } = request;
    const { pathname: path, searchParams: query } = new URL(request.url, this.url);
    const body = method === 'POST' ? await json(request) : undefined;
    const call = { method, path, body };
    this.calls.push(call);
    await this.before?.(call);
    if (this.outage) refuse(this.outage, 'Try again later');
    if (headers['x-api-key'] !== COMPOSIO_KEY) refuse(401, 'Invalid API key');
    for (const [route, handler] of Object.entries(this.routes)) {
      const match = new RegExp(`^${route.replace(' ', ' /api/v3\\.1')}$`).exec(`${method} ${path}`);
      if (match) return handler({ name: match[1], query, body });
    }
    refuse(404, 'No such route');
  }

  private async answer(request, response) {
    const [status, body, headers] = await this.handle(request).then(
      (result) => [200, result],
      ({ status = 500, message, headers }) => [status, { error: { message, status } }, headers],
    );
    response.writeHead(status, { 'content-type': 'application/json', ...headers });
    response.end(JSON.stringify(body));
  }
}
