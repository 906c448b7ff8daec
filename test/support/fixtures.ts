import { randomUUID } from 'node:crypto';
import { newUserId } from './clerk.js';
import { startToolServer } from './mcp-servers.js';
import { MODEL_KEY } from './model-server.js';
import { TENANT_SECRET } from './secrets.js';
import { until } from './until.js';

const signed = {
  type: 'trigger',
  trigger_config: { signature: { scheme: 'github', secret: TENANT_SECRET } },
};

function formOf(w, fields = {}) {
  const form = new FormData();
  form.set('file', new Blob([randomUUID() + w.mark]), `${w.mark}.txt`);
  for (const [name, value] of Object.entries(fields)) form.set(name, value);
  return form;
}

const chatFile = async (w) => w.post(`/api/chats/${await w.idOf('chats')}/documents`, formOf(w));

/** What the gateway stores, under `/v1` or under an endpoint. */
function storedUnder(base, pathOf) {
  const post = async (w, route, body) => w.post(`${await pathOf(w)}/${route}`, body);
  const asking = (w) => ({
    model: 'test-model',
    store: true,
    input: w.mark,
    messages: [{ role: 'user', content: w.mark }],
  });
  return {
    [`${base}/batches`]: async (w) =>
      post(w, 'batches', {
        input_file_id: await w.idOf(`${base}/files`),
        endpoint: '/v1/responses',
        completion_window: '24h',
      }),
    [`${base}/chat/completions`]: (w) => post(w, 'chat/completions', asking(w)),
    [`${base}/files`]: (w) => post(w, 'files', formOf(w, { purpose: 'batch' })),
    [`${base}/responses`]: (w) => post(w, 'responses', asking(w)),
  };
}

/**
 * How the sweep makes one of each kind of resource. A key is how the path ends before the id; the
 * longest that fits is used. A value answers with the id, or with something that has an `id`.
 *
 * `w` is the workspace. Put `w.mark` in the resource, so that a leak shows. `w.idOf(key)` is another
 * fixture, `w.sink` a URL that accepts anything, `w.modelUrl` that of the model stand-in, and
 * `w.composio` the stand-in for Composio.
 */
export const FIXTURES = {
  agents: (w) => w.agent({ name: w.mark }),
  'api-keys': (w) => w.post('/api/api-keys', { name: w.mark, role: 'viewer' }),
  approvals: async (w) => {
    const run = await w.execute(await w.recipe([{ kind: 'human', message: w.mark }]));
    await w.untilStatus(run, 'waiting');
    return (await w.get('/api/approvals')).items[0];
  },
  chats: (w) => w.post('/api/chats', { title: w.mark }),
  'chats/{id}/documents': chatFile,
  'chats/{id}/uploads': async (w) => {
    const tus = {
      'tus-resumable': '1.0.0',
      'upload-length': '9',
      'upload-metadata': `filename ${btoa(w.mark)}`,
    };
    const { headers } = await w.send(
      'POST',
      `/api/chats/${await w.idOf('chats')}/documents`,
      undefined,
      tus,
    );
    return headers.get('location').split('/').at(-1);
  },
  'chat/api': (w) => w.idOf('chats'),
  'chat/api/{id}/documents': chatFile,
  'cloud-documents/connections': async (w) => {
    const { id } = await w.composio.connect(w, 'dropbox');
    await w.put(`/api/cloud-documents/connections/${id}`, {});
    return id;
  },
  'cloud-documents/jobs': async (w) =>
    w.post(`/api/cloud-documents/connections/${await w.idOf('cloud-documents/connections')}/sync`),
  connections: (w) => w.post('/api/connections', { app: 'github' }),
  'document-sources': (w) => w.post('/api/document-sources', { url: `${w.sink}/${w.mark}` }),
  documents: (w) => w.document(`${w.mark}.txt`, `sample ${w.mark}`),
  'documents/external': async (w) => {
    await w.put(`/api/documents/external/id-${w.id}`, { content: w.mark, title: w.mark });
    return `id-${w.id}`;
  },
  endpoints: (w) => w.post('/api/endpoints', { slug: 'sample', model: 'test-model' }),
  executions: async (w) => (await w.run({ id: await w.idOf('workflow-recipes') })).execution_id,
  'executions/files': async (w) => {
    const { webhook_url } = await w.recipe([w.mark], { schedule_config: { type: 'trigger' } });
    return (await w.galley.as().post(`${webhook_url}?wait=30`, formOf(w))).input_data.file.file_id;
  },
  'http-tools': (w) =>
    w.post('/api/http-tools', { name: w.mark, request: { method: 'GET', url: w.sink } }),
  'mcp-servers': async (w) => {
    const { url, stop } = await startToolServer({ [w.mark]: () => '' });
    const headers = { 'x-key': TENANT_SECRET };
    return w.post('/api/mcp-servers', { name: w.mark, url, headers }).finally(stop);
  },
  'marketplace/installs': async (w) =>
    (await w.post(`/api/marketplace/items/${await w.idOf('marketplace/items')}/install`))
      .install_id,
  'marketplace/items': async (w) => (await w.get('/api/marketplace/items?type=agent')).items[0],
  'marketplace/submissions': async (w) =>
    w.post('/api/marketplace/items/submit', { type: 'agent', item_id: await w.idOf('agents') }),
  members: (w) =>
    w.post('/api/workspaces/current/members', { user_id: newUserId() + w.mark, role: 'viewer' }),
  patterns: (w) => w.post('/api/patterns', { name: w.mark, instructions: w.mark }),
  plugins: async (w) => {
    await w.galley.operator.send('POST', '/api/admin/plugins', { id: 'sample', name: 'Sample' });
    return w.post('/api/workspaces/current/plugins', { plugin_id: 'sample' });
  },
  providers: (w) =>
    w.post('/api/providers', { name: w.mark, base_url: w.modelUrl, api_key: MODEL_KEY }),
  secrets: async (w) => {
    await w.put(`/api/secrets/of-${w.id}`, {
      value: TENANT_SECRET,
      allowed_hosts: [`${w.mark}.example`],
    });
    return `of-${w.id}`;
  },
  skills: async (w) => {
    await w.galley.sql(
      `INSERT INTO skills VALUES ('sample', '', '', '', '') ON CONFLICT DO NOTHING`,
    );
    return 'sample';
  },
  'webhook-endpoints': (w) =>
    w.post('/api/webhook-endpoints', {
      url: `${w.sink}/${TENANT_SECRET}`,
      description: w.mark,
      events: ['execution.completed'],
    }),
  'webhook-endpoints/{id}/deliveries': async (w) => {
    const path = `/api/webhook-endpoints/${await w.idOf('webhook-endpoints')}/deliveries`;
    await w.run({ id: await w.idOf('workflow-recipes') });
    return until(async () => (await w.get(path)).items.find(({ attempts }) => attempts.length));
  },
  'workflow-recipes': (w) => w.recipe([w.mark], { name: w.mark, schedule_config: signed }),
  workspaces: (w) => w.id,
  '{workspace_id}': (w) => w.idOf('endpoints').then(() => 'sample'),
  'v1/models': () => 'test-model',
  ...storedUnder('v1', () => '/v1'),
  ...storedUnder(
    '{endpoint_slug}/v1',
    async (w) => `/${w.id}/${await w.idOf('{workspace_id}')}/v1`,
  ),
};

/** Kinds that every workspace may see, such as a marketplace's items. Leave `w.mark` out of them. */
export const SHARED = ['marketplace/items', 'plugins', 'skills', 'v1/models'];

/** Fields of a body or query that hold an id, and its kind. */
export const REFERENCES = {
  agent_id: 'agents',
  document_id: 'documents',
  execution_id: 'executions',
  input_file_id: 'v1/files',
  item_id: 'agents',
  provider_id: 'providers',
  recipe_id: 'workflow-recipes',
};

/** Added to a route's body where what the sweep makes of its schema is refused as invalid. */
export const BODIES = {
  'PUT /api/agents/{id}/persona': { system_prompt: 'sample' },
};

/** Routes that create what the caller names. With another workspace's name, they make the caller's own. */
export const UPSERTS = ['PUT /api/secrets/{name}'];

/** Routes that need no key. One is added here on purpose, or the sweep fails. */
export const PUBLIC = [
  'GET /api/auth/config',
  'GET /api/mcp-servers/oauth-client',
  'GET /health',
  'GET /health/ready',
  'GET /webhooks/recipe/{webhook_id}',
  'POST /api/composio/webhook',
  'POST /webhooks/recipe/{webhook_id}',
];

/** A workspace with one of everything, whose ids are in `ids`. `setting` is what fixtures need. */
export async function furnish(galley, setting) {
  const workspace = await galley.newWorkspace({ name: setting.mark });
  const making = {};
  const idOf = (kind) =>
    (making[kind] ??= (async () => {
      const made = await FIXTURES[kind](workspace);
      return (workspace.ids[kind] = made.id ?? made);
    })());
  Object.assign(workspace, setting, { idOf, ids: {} });
  for (const kind of Object.keys(FIXTURES)) await idOf(kind);
  return workspace;
}
