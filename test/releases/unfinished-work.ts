import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { MODEL_KEY } from '../support/model-server.js';
import { TENANT_SECRET } from '../support/secrets.js';
import { until } from '../support/until.js';

export const REPEATED_REQUEST = [
  '/api/chats',
  { title: 'Sent twice' },
  { 'idempotency-key': 'recorded' },
];

const never = () => new Promise(() => {});

/** Its step has made the first of two tool calls. Its agent needs two encrypted keys to go on. */
async function cutOffRun(busy, { model, tools }) {
  const headers = { authorization: `Bearer ${TENANT_SECRET}` };
  await busy.post('/api/mcp-servers', { name: 'shop', url: tools.url, headers });
  const provider = { name: 'Own', base_url: model.url, api_key: MODEL_KEY, models: ['own-model'] };
  const { id: provider_id } = await busy.post('/api/providers', provider);
  const agent = await busy.agent({ tools: ['mcp:shop'], model: { provider_id } });
  model.on('Tools two', { tool_calls: [['shop__reserve', { item: 7 }]] }, never);
  const steps = ['Tools one', { prompt_template: 'Tools two', agent_id: agent.id }];
  const run = await busy.execute(await busy.recipe(steps));
  await model.untilCalled('Tools two', 2);
  return run;
}

async function waitingRun(busy) {
  const gated = { prompt_template: 'Approval two {previous_output}', requires_approval: true };
  return busy.untilStatus(
    await busy.execute(await busy.recipe(['Approval one', gated])),
    'waiting',
  );
}

async function runInBackOff(busy, { model }) {
  model.on('Back-off two', { status: 503 });
  const steps = ['Back-off one', 'Back-off two {previous_output}'];
  const recipe = await busy.recipe(steps, { execution_config: { retry_delay: 20_000 } });
  const run = await busy.execute(recipe);
  await until(async () => (await busy.execution(run)).step_results[1]?.retry_at);
  return run;
}

async function halfDoneBatch(busy, { model }) {
  model.on('Batch two', never);
  const lines = ['Batch one', 'Batch two'].map((input) => {
    const body = { model: 'test-model', input };
    return JSON.stringify({ custom_id: input, method: 'POST', url: '/v1/responses', body });
  });
  const form = new FormData();
  form.set('file', new Blob([lines.join('\n')]), 'lines.jsonl');
  form.set('purpose', 'batch');
  const batch = await busy.post('/v1/batches', {
    input_file_id: (await busy.post('/v1/files', form)).id,
    endpoint: '/v1/responses',
    completion_window: '24h',
  });
  await until(async () => (await busy.get(`/v1/batches/${batch.id}`)).request_counts.completed);
  return batch;
}

/** Deletes a document whose file cannot be removed yet. Returns the function that allows it. */
async function blockFileRemoval(busy, dataDir) {
  const { id, file_path } = await busy.document('old.txt', 'Out of date.');
  const path = join(dataDir, 'files', busy.id, file_path);
  rmSync(path);
  mkdirSync(path);
  await busy.delete(`/api/documents/${id}`);
  return () => rmSync(path, { recursive: true });
}

/** A workspace in the middle of every kind of work that a restart must take up again. */
export async function addUnfinishedWork(galley, services) {
  const { model, vectors, receiver } = services;
  const plan_limits = { requests_per_minute: 1_000_000 };
  const busy = await galley.newWorkspace({ name: 'Busy', plan_limits });
  const events = ['execution.completed'];
  const endpoint = await busy.post('/api/webhook-endpoints', { url: receiver.url, events });
  const chat = (await busy.send('POST', ...REPEATED_REQUEST)).body;
  const unblock = await blockFileRemoval(busy, galley.env.GALLEY_DATA_DIR);

  vectors.before = () => 401;
  const document = await busy.document('cars.txt', 'An automobile hums.');
  model.on('Background', never);
  const asking = { model: 'test-model', input: 'Background', background: true };
  const schedule_config = { type: 'cron', cron_expression: '* * * * *' };
  await busy.recipe(['Scheduled'], { schedule_config });
  const work = {
    workspace: { id: busy.id, key: busy.key },
    endpointSecret: endpoint.secret,
    chatId: chat.id,
    documentId: document.id,
    responseId: (await busy.post('/v1/responses', asking)).id,
    batchId: (await halfDoneBatch(busy, services)).id,
    waiting: (await waitingRun(busy)).execution_id,
    cutOff: (await cutOffRun(busy, services)).execution_id,
    backingOff: (await runInBackOff(busy, services)).execution_id,
  };
  return { work, unblock };
}
