import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { addDrives } from '../support/cloud-drives.js';
import { furnish } from '../support/fixtures.js';
import { evaluated, PROMPTS, verdict } from '../support/judge.js';
import { MODEL_KEY } from '../support/model-server.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';
import { deliver } from './outside-services.js';

/** Reads of what the operator stored. The lists around them hold built-in entries too. */
export const OPERATOR_READS = [
  '/api/admin/workspaces',
  '/api/admin/users',
  '/api/admin/plugins',
  '/api/admin/marketplace/submissions',
  `${PROMPTS}/greeter`,
  `${PROMPTS}/greeter/versions`,
  `${PROMPTS}/greeter/assessment-runs`,
];

async function importSkill({ operator }, cwd) {
  const repository = join(cwd, 'skills');
  mkdirSync(join(repository, 'refunds'), { recursive: true });
  const manifest = '---\nname: refunds\ndescription: How to refund.\n---\nSee limits.md.';
  writeFileSync(join(repository, 'refunds/SKILL.md'), manifest);
  writeFileSync(join(repository, 'refunds/limits.md'), 'Up to 50 euros.');
  const identity = ['-c', 'user.name=Galley', '-c', 'user.email=galley@example.com'];
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'Add a skill']]) {
    execFileSync('git', [...identity, ...args], { cwd: repository, stdio: 'ignore' });
  }
  await operator.post('/api/v1/skills/import', { git_url: 'skills' });
}

/** A chat whose agent has a prompt with two versions, and whose answer is sampled and scored. */
async function addScoredChat(galley, acme, model) {
  const { operator } = galley;
  model.on('Grade this', JSON.stringify(verdict(1)));
  const labels = { slug: 'greeter', display_name: 'Greeter', category: 'personas' };
  await operator.post(PROMPTS, { ...labels, content: 'Greet.' });
  await operator.post(`${PROMPTS}/greeter/versions`, { content: 'Greet kindly.', activate: true });
  await operator.send('PATCH', `${PROMPTS}/greeter/futureagi-toggle`, { enabled: true });
  await evaluated(galley, 'greeter', { cases: ['Hello'] });
  await acme.put('/api/workspaces/current', { settings: { allow_prompt_evaluation: true } });
  await acme.put(`/api/agents/${acme.ids.agents}/persona`, { prompt_slug: 'greeter' });
  await acme.put(`/api/chats/${acme.ids.chats}`, { agent_id: acme.ids.agents });
  await acme.post(`/api/chats/${acme.ids.chats}/messages`, { content: 'Grüß dich 報告' });
  await until(
    async () =>
      (await operator.get(`${PROMPTS}/greeter/assessment-runs?status=completed`)).total === 2,
  );
}

async function useMeteredEndpoint({ operator }, acme, model) {
  const limits = { requests_per_minute: 1000, monthly_tokens: 1e9 };
  await operator.put('/api/admin/tiers/metered', limits);
  const provider = { base_url: model.url, api_key: MODEL_KEY };
  await operator.put('/api/admin/tiers/metered/providers/first', provider);
  await acme.post('/api/endpoints', { slug: 'metered', model: 'test-model', tier: 'metered' });
  await acme.post(`/${acme.id}/metered/v1/responses`, { input: 'Metered' });
}

async function syncDrive(acme, composio) {
  const drives = await addDrives(composio);
  const account = [...composio.accounts.values()].find(({ app }) => app === 'dropbox');
  account.files = { dogs: { name: 'dogs.txt', content: 'A puppy barks.' } };
  const connection = acme.ids['cloud-documents/connections'];
  await until(async () => {
    await acme.post(`/api/cloud-documents/connections/${connection}/sync`);
    return (await acme.get('/api/cloud-documents')).total > 0;
  });
  return drives;
}

async function addAppTrigger(acme, composio) {
  await composio.connect(acme, 'slack');
  const trigger_config = { source: 'composio', trigger_name: 'SLACK_RECEIVE_MESSAGE' };
  await acme.recipe(['From Slack'], { schedule_config: { type: 'trigger', trigger_config } });
}

async function sendPartOfUpload(acme) {
  const path = `/api/chats/${acme.ids.chats}/uploads/${acme.ids['chats/{id}/uploads']}`;
  await acme.send('PATCH', path, 'half', {
    'tus-resumable': '1.0.0',
    'upload-offset': '0',
    'content-type': 'application/offset+octet-stream',
  });
}

/** A workspace with one of everything, in which no job stays due. `cwd` is the server's. */
export async function addSettledData(galley, { model, composio, receiver }, cwd) {
  const { operator } = galley;
  const setting = { mark: 'acmemark', modelUrl: model.url, composio, sink: receiver.url };
  const acme = await furnish(galley, setting);
  const recipe = await acme.get(`${RECIPES}/${acme.ids['workflow-recipes']}`);
  await deliver(galley, recipe.webhook_url, 'first');
  await deliver(galley, recipe.webhook_url, 'forged', 'another secret');

  await operator.put('/api/admin/users/user_admin', { is_platform_admin: true });
  const item = `/api/marketplace/items/${acme.ids['marketplace/submissions']}`;
  await operator.post(`${item}/approve`);
  await operator.post(`${item}/feature`);
  await importSkill(galley, cwd);
  await addScoredChat(galley, acme, model);
  await useMeteredEndpoint(galley, acme, model);
  await addAppTrigger(acme, composio);
  await sendPartOfUpload(acme);
  const drives = await syncDrive(acme, composio);
  return { acme, drives, webhookUrl: recipe.webhook_url, morePaths: [item] };
}
