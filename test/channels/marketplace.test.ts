import examples from '@octokit/webhooks-examples' with { type: 'json' };
import { afterAll, describe, expect, it, onTestFinished } from 'vitest';
import { ComposioServer } from '../support/composio-server.js';
import { Galley, newDatabase } from '../support/galley.js';
import { MODEL_KEY } from '../support/model-server.js';
import { placesWith } from '../support/secrets.js';
import { SECRET, SIGNERS } from '../support/senders.js';
import { withGalley } from '../support/stack.js';
import { RECIPES } from '../support/workspace.js';

const MARKET = '/api/marketplace';
const ITEMS = `${MARKET}/items`;
const composio = await ComposioServer.start();
let galley, model, acme, admin;

withGalley(
  async (stack) => {
    ({ galley, model, acme } = stack);
    admin = galley.operator;
    await galley.sql(`INSERT INTO skills VALUES ('tact', 'Be kind', 'Mind your words.', '', '')`);
  },
  { ...composio.env, GALLEY_OUTBOUND_ALLOW: '127.0.0.1' },
);
afterAll(() => composio.stop());

const submit = (type, { id }, fields = {}) =>
  acme.post(`${ITEMS}/submit`, { type, item_id: id, ...fields });
const publish = async (...what) => admin.post(`${ITEMS}/${(await submit(...what)).id}/approve`);
const install = (workspace, { id }, body = undefined) =>
  workspace.post(`${ITEMS}/${id}/install`, body);
const upgradeOf = ({ install_id }) => `${MARKET}/installs/${install_id}/upgrade`;
const namesIn = async (workspace, path) =>
  (await workspace.get(path)).items.map(({ name }) => name);

/** For a test that counts over the whole marketplace, which the other tests add to. */
async function untouchedInstallation() {
  const own = await Galley.start({
    ...galley.env,
    DATABASE_URL: await newDatabase({ seeded: true }),
  });
  onTestFinished(() => own.stop('SIGKILL'));
  return { galley: own, acme: await own.newWorkspace(), admin: own.operator };
}

describe('the seeded items', () => {
  async function installed(name) {
    const workspace = await galley.newWorkspace();
    const { items } = await workspace.get(`${ITEMS}?type=recipe&search=${name}`);
    const { id, warnings } = await install(workspace, items[0]);
    if (/your documents/.test(warnings))
      await workspace.document('refunds.md', 'Refunds take five days.');
    return {
      workspace,
      warnings: String(warnings),
      recipe: await workspace.get(`${RECIPES}/${id}`),
    };
  }
  const deliver = (recipe, body, headers = {}) =>
    galley.as().send('POST', `${recipe.webhook_url}?wait=30`, body, {
      'content-type': 'application/json',
      ...headers,
    });
  const ticket = { message: 'When do refunds arrive?' };

  it('are six agents and seven recipes', async () => {
    const { galley, acme } = await untouchedInstallation();
    expect((await acme.get(`${MARKET}/stats`)).by_type).toMatchObject({
      agent: 6,
      recipe: 7,
      tool: 1,
    });
    const workspace = await galley.newWorkspace();
    for (const item of (await acme.get(`${ITEMS}?type=agent`)).items) {
      const { id } = await install(workspace, item);
      expect((await workspace.post(`/api/agents/${id}/execute`, { input: 'Hi' })).output).toBe(
        're: Hi',
      );
    }
  });

  it('triage a ticket', async () => {
    model.on('Sort this ticket', '{"summary": "A refund", "area": "billing", "urgent": false}');
    const { recipe } = await installed('Support triage');

    expect((await deliver(recipe, ticket)).body).toMatchObject({
      status: 'completed',
      step_results: [{ output: expect.stringContaining('billing') }, { status: 'completed' }],
    });
  });

  it("sum up GitHub's issues once they have a secret", async () => {
    const { workspace, recipe, warnings } = await installed('GitHub issue summary');
    const events = examples.find(({ name }) => name === 'issues').examples;
    const send = async (wanted) => {
      const body = JSON.stringify(events.find(wanted));
      return deliver(recipe, body, await SIGNERS.github(body));
    };
    expect((await send(() => true)).status).toBe(401);
    expect(warnings).toContain('signature.secret');

    const trigger_config = { signature: { scheme: 'github', secret: SECRET } };
    await workspace.put(`${RECIPES}/${recipe.id}`, {
      schedule_config: { type: 'trigger', trigger_config },
    });

    for (const [wanted, status] of [
      [({ action, issue }) => action === 'opened' && issue.body, 'completed'],
      [({ action, issue }) => action === 'opened' && !issue.body, 'completed'],
      [({ action }) => action === 'labeled', 'skipped'],
    ]) {
      expect((await send(wanted)).body).toMatchObject({
        status: 'completed',
        step_results: [{ status }],
      });
    }
  });

  it('write a digest once their schedule is enabled', async () => {
    const { workspace, recipe, warnings } = await installed('Daily digest');
    expect([recipe.next_run_at, warnings]).toEqual([null, expect.stringContaining('input_data')]);

    const schedule_config = { type: 'cron', input_data: { topics: 'refunds' }, enabled: true };
    const { next_run_at } = await workspace.put(`${RECIPES}/${recipe.id}`, { schedule_config });

    expect(next_run_at).toMatch(/T08:00/);
    expect((await workspace.run(recipe, schedule_config.input_data)).status).toBe('completed');
  });

  it('reply after an approval', async () => {
    const { workspace, recipe, warnings } = await installed('Reply with approval');
    expect(warnings).toContain('/approve');

    const run = await workspace.untilStatus(await workspace.execute(recipe, ticket), 'waiting');
    await workspace.post(`${RECIPES}/executions/${run.execution_id}/approve`);

    expect((await workspace.outcomeOf(run)).status).toBe('completed');
  });

  it('warn when the offline model cannot run them', async () => {
    const workspace = await galley.newWorkspace();
    await workspace.put('/api/workspaces/current', { settings: { default_model: 'offline' } });
    const { items } = await workspace.get(`${ITEMS}?search=Support triage`);

    expect(String((await install(workspace, items[0])).warnings)).toContain(
      'offline cannot fill in',
    );
  });
});

describe('browsing', () => {
  it('has one order and one paging across types, and filters', async () => {
    const { acme, admin } = await untouchedInstallation();
    const agents = (await acme.get(`${ITEMS}?type=agent`)).items;
    for (let count = 0; count < 11; count++) await install(acme, agents[count % agents.length]);
    const { items, total } = await acme.get(`${ITEMS}?limit=100`);
    const paged = [];
    for (let offset = 0; offset < total; offset += 7)
      paged.push(...(await acme.get(`${ITEMS}?limit=7&offset=${offset}`)).items);

    expect(paged).toEqual(items);
    expect(new Set(items.map(({ id }) => id)).size).toBe(total);
    expect((await acme.get(`${MARKET}/featured`)).items).toEqual(items.slice(0, 8));
    expect(await namesIn(acme, `${ITEMS}?category=engineering&tag=github&type=agent`)).toEqual([
      'Issue summariser',
    ]);
    expect(await namesIn(acme, `${ITEMS}?search=%25`)).toEqual([]);
    expect((await admin.post(`${ITEMS}/llm-gpt-4o/feature`)).is_featured).toBe(true);
    expect(await namesIn(acme, `${ITEMS}?featured=true&type=model`)).toEqual(['gpt-4o']);
    expect((await acme.get(`${MARKET}/stats`)).total_installs).toBe(11);
  });

  it('gives a skill, a tool, a model and a plugin to an agent, or says why not', async () => {
    await admin.post('/api/admin/plugins', { id: 'crm', name: 'CRM', skills: ['tact'] });
    const { id: agent_id } = await acme.agent();
    const editor = galley.as((await acme.post('/api/api-keys', { name: 'e', role: 'editor' })).key);

    expect((await acme.get(`${ITEMS}/plugin-crm`)).dependencies.skills).toEqual(['tact']);
    expect(await acme.refusal('POST', `${ITEMS}/skill-tact/install`)).toMatchObject({
      param: 'agent_id',
    });
    expect((await editor.refusal('POST', `${ITEMS}/plugin-crm/install`)).status).toBe(403);
    expect((await admin.refusal('DELETE', `${ITEMS}/skill-tact`)).status).toBe(409);
    for (const id of ['skill-tact', 'tool-search_documents', 'llm-gpt-4o', 'plugin-crm'])
      await install(acme, { id }, { agent_id });

    expect(await acme.get(`/api/agents/${agent_id}`)).toMatchObject({
      skills: ['tact'],
      tools: ['search_documents'],
      plugins: ['crm'],
      model_config: { model: 'gpt-4o' },
    });
    expect((await acme.get('/api/workspaces/current/plugins')).items[0].enabled).toBe(true);
  });
});

describe('publishing', () => {
  it('lets nothing private leave the workspace', async () => {
    const mark = 'privatemark';
    const owner = await galley.newWorkspace({ name: mark });
    const provider = await owner.post('/api/providers', {
      name: mark,
      base_url: model.url,
      api_key: `${MODEL_KEY}${mark}`,
    });
    const pattern = await owner.post('/api/patterns', { name: mark, instructions: mark });
    const colleague = await owner.agent({ name: mark, persona: mark });
    await owner.document(`${mark}.txt`, mark);
    await owner.post('/api/connections', { app: 'github' });
    const agent = await owner.agent({
      name: 'Scout',
      persona: 'Scout ahead.',
      configuration: { token: mark, [mark]: 1 },
      tools: ['search_documents', `agent:${colleague.id}`],
      model: { provider_id: provider.id, model: mark, fallback_models: [mark], temperature: 0.5 },
    });
    await owner.put(`/api/agents/${agent.id}/patterns`, { patterns: [pattern.id] });
    await owner.put(`/api/agents/${agent.id}/skills`, { skills: ['tact'] });
    const schedules = [
      { type: 'trigger', trigger_config: { signature: { scheme: 'github', secret: mark } } },
      {
        type: 'trigger',
        trigger_config: {
          source: 'composio',
          trigger_name: 'GITHUB_COMMIT_EVENT',
          config: { owner: mark, repo: mark },
        },
      },
      { type: 'cron', cron_expression: '0 0 1 1 *', input_data: { token: mark } },
    ];
    const stranger = await galley.newWorkspace();
    const hidden = [mark, owner.id];
    const seen = [];

    for (const [index, schedule_config] of schedules.entries()) {
      const recipe = await owner.recipe([{ agent_id: agent.id, prompt_template: 'Go' }], {
        template_id: mark + index,
        schedule_config,
      });
      hidden.push(recipe.schedule_config.webhook_id ?? mark);
      const { id } = await owner.post(`${ITEMS}/submit`, { type: 'recipe', item_id: recipe.id });
      seen.push(await admin.post(`${ITEMS}/${id}/approve`));
      const copy = await install(stranger, { id });
      seen.push(
        copy,
        await stranger.get(`${ITEMS}/${id}`),
        await stranger.get(`${RECIPES}/${copy.id}`),
      );
      expect(seen.at(-1).next_run_at).toBeNull();
      expect((await stranger.run(copy)).status).toBe('completed');
    }

    const { items: copies } = await stranger.get('/api/agents');
    expect(copies.map(({ name }) => name)).toEqual(['Scout', 'Scout-copy', 'Scout-copy-2']);
    expect(copies[0]).toMatchObject({
      skills: ['tact'],
      tools: ['search_documents'],
      patterns: [],
    });
    expect(copies[0].model_config).toEqual({ temperature: 0.5 });
    expect(String(seen.at(-3).warnings)).toMatch(
      /configuration.*provider.*agent tools.*input_data/,
    );
    seen.push(
      await stranger.get('/api/workspaces/current/export'),
      await stranger.get(`${ITEMS}?limit=100`),
    );
    expect(JSON.stringify(seen)).not.toMatch(new RegExp(hidden.join('|')));
    // With its own rows gone, whatever is left in any table has travelled.
    await admin.delete(`/api/admin/workspaces/${owner.id}`);
    expect(await placesWith(galley, hidden.join('|'))).toEqual(['platform_audit_log', 'the log']);
  });

  it.each([
    ['withdrawn', (owner, id) => owner.delete(`${MARKET}/submissions/${id}`)],
    ['erased with its workspace', (owner) => admin.delete(`/api/admin/workspaces/${owner.id}`)],
  ])('lists an item no longer once it is %s, and its installs go on', async (_, end) => {
    const owner = await galley.newWorkspace();
    const source = { type: 'recipe', item_id: (await owner.recipe(['x'])).id };
    const { id } = await owner.post(`${ITEMS}/submit`, source);
    await admin.post(`${ITEMS}/${id}/approve`);
    await admin.post(`${ITEMS}/${id}/feature`);
    await owner.post(`${ITEMS}/submit`, source);
    const copy = await install(acme, { id });
    const { total } = await acme.get(ITEMS);
    expect((await acme.refusal('DELETE', `${MARKET}/submissions/${id}`)).status).toBe(404);

    await end(owner, id);

    expect((await acme.refusal('GET', `${ITEMS}/${id}`)).status).toBe(404);
    expect((await acme.get(ITEMS)).total).toBe(total - 1);
    expect(await galley.sql('TABLE marketplace_features')).not.toContainEqual({ item_id: id });
    expect((await admin.send('POST', `${ITEMS}/${id}/approve`)).status).toBeOneOf([404, 409]);
    expect((await acme.run(copy)).status).toBe('completed');
  });

  it("keeps the name of a model that only the workspace's own provider lists", async () => {
    const owner = await galley.newWorkspace();
    const models = [{ id: 'ft:secret-project' }, { id: 'gpt-4o' }];
    await owner.post('/api/providers', { name: 'own', base_url: model.url, models });
    const shown = [];
    for (const { id: name } of models) {
      const agent = await owner.agent({ model: { model: name } });
      const { id } = await owner.post(`${ITEMS}/submit`, { type: 'agent', item_id: agent.id });
      shown.push(await owner.get(`${ITEMS}/${id}`));
    }

    expect(JSON.stringify(shown)).not.toContain('secret-project');
    expect(shown.map(({ dependencies }) => dependencies)).toMatchObject([
      { models: [], setup: [expect.stringContaining('without its provider')] },
      { models: ['gpt-4o'], setup: [] },
    ]);
  });

  it('refuses a text into which a key, a webhook or the workspace has been pasted', async () => {
    const { webhook_url } = await acme.recipe(['x'], { schedule_config: { type: 'trigger' } });

    for (const pasted of [acme.key, acme.id, webhook_url]) {
      const { id } = await acme.agent({ persona: `Use ${pasted}` });
      const refusal = await acme.refusal('POST', `${ITEMS}/submit`, { type: 'agent', item_id: id });
      expect(refusal.message).toContain('which everyone would see');
      await acme.delete(`/api/agents/${id}`);
    }
  });

  it('hides a version until it is approved, and tells only its submitter why it was not', async () => {
    const rival = await galley.newWorkspace();
    const agent = await acme.agent({ name: 'Hidden', persona: 'First' });
    const { id, ...submitted } = await submit('agent', agent, { category: 'Spies', icon: '🕵️' });
    const path = `${ITEMS}/${id}`;
    expect(submitted).toMatchObject({ is_approved: false, version: '1.0.0' });
    expect((await rival.refusal('GET', path)).status).toBe(404);
    expect((await rival.refusal('POST', `${path}/install`)).status).toBe(404);
    expect(await namesIn(rival, `${ITEMS}?search=Hidden`)).toEqual([]);
    expect((await acme.refusal('POST', `${path}/approve`)).status).toBe(403);
    expect(
      (await admin.get('/api/admin/marketplace/submissions?status=pending&limit=1')).items,
    ).toMatchObject([{ id, workspace_id: acme.id }]);
    expect(
      (await admin.get(`/api/admin/marketplace/submissions/${id}`)).content.agents[0].persona
        .system_prompt,
    ).toBe('First');

    await admin.post(`${path}/reject`, { reason: 'Too terse' });
    expect(await acme.get(path)).toMatchObject({
      is_approved: false,
      submission: { rejection_reason: 'Too terse' },
    });
    await submit('agent', agent);
    expect((await admin.refusal('POST', `${path}/approve`, { version: '1.0.0' })).status).toBe(409);
    expect(await admin.post(`${path}/approve`)).toMatchObject({
      id,
      version: '1.0.1',
      category: 'Spies',
    });

    await acme.put(`/api/agents/${agent.id}/persona`, { system_prompt: 'Second' });
    await submit('agent', agent);
    await submit('agent', agent);
    expect((await admin.refusal('POST', `${path}/approve`, { version: '1.0.2' })).status).toBe(409);
    expect(await rival.get(path)).toMatchObject({
      version: '1.0.1',
      submission: null,
      content: { agents: [{ persona: { system_prompt: 'First' } }] },
    });
    expect(await acme.get(path)).toMatchObject({
      content: { agents: [{ persona: { system_prompt: 'First' } }] },
      submission: { content: { agents: [{ persona: { system_prompt: 'Second' } }] } },
    });
    expect(
      (await acme.get(`${MARKET}/submissions?limit=4`)).items.map(({ status }) => status),
    ).toEqual(['pending', 'replaced', 'approved', 'rejected']);
    expect((await rival.get(`${MARKET}/submissions`)).total).toBe(0);
    for (const [version, status] of [
      ['1.0.3', 409],
      ['2', 400],
    ]) {
      expect(
        await acme.refusal('POST', `${ITEMS}/submit`, {
          type: 'agent',
          item_id: agent.id,
          version,
        }),
      ).toMatchObject({ status, param: 'version' });
    }
  });

  it.each([
    `UPDATE marketplace_items SET name = 'x'`,
    `DELETE FROM marketplace_items`,
    `INSERT INTO marketplace_items SELECT * FROM marketplace_items`,
    `INSERT INTO marketplace_features VALUES ('agent-1')`,
    `UPDATE marketplace_submissions SET status = 'approved'`,
    `INSERT INTO marketplace_submissions (item_id) VALUES ('agent-1')`,
  ])("refuses a tenant's %s", async (statement) => {
    await expect(galley.sqlIn(acme, statement)).rejects.toThrow('permission denied');
  });
});

describe('installing', () => {
  it('counts eight installs at once as eight, each with a name and a webhook of its own', async () => {
    const recipe = await acme.recipe(['x'], {
      name: 'Eight',
      schedule_config: { type: 'trigger' },
    });
    const item = await publish('recipe', recipe);
    const workspace = await galley.newWorkspace();

    const copies = await Promise.all(Array.from({ length: 8 }, () => install(workspace, item)));

    expect((await workspace.get(`${ITEMS}/${item.id}`)).install_count).toBe(8);
    expect(copies.map(({ name }) => name).sort()).toEqual([
      'Eight',
      'Eight-copy',
      ...[2, 3, 4, 5, 6, 7].map((n) => `Eight-copy-${n}`),
    ]);
    const { items } = await workspace.get(RECIPES);
    expect(new Set([recipe, ...items].map(({ webhook_url }) => webhook_url)).size).toBe(9);
  });

  it.each([{ max_agents: 1 }, { max_recipes: 0 }])(
    'leaves nothing when %j stops it half-way',
    async (plan_limits) => {
      const { id: agent_id } = await acme.agent();
      const item = await publish(
        'recipe',
        await acme.recipe(['x', { agent_id, prompt_template: 'y' }]),
      );
      const workspace = await galley.newWorkspace({ plan_limits });

      expect((await workspace.refusal('POST', `${ITEMS}/${item.id}/install`)).code).toBe(
        'plan_limit_reached',
      );

      for (const path of ['/api/agents', RECIPES, `${MARKET}/installs`])
        expect(await namesIn(workspace, path)).toEqual([]);
      expect((await workspace.get(`${ITEMS}/${item.id}`)).install_count).toBe(0);
    },
  );

  it("upgrades a recipe in place, keeps what is the workspace's own, and guards edits", async () => {
    const [kept, dropped, added] = await Promise.all(
      ['Kept', 'Dropped', 'Added'].map((name) => acme.agent({ name, persona: name })),
    );
    const stepsOf = async (...agents) =>
      (await acme.draft(agents.map(({ id, name }) => ({ agent_id: id, prompt_template: name }))))
        .steps;
    const recipe = await acme.recipe([], {
      steps: await stepsOf(kept, dropped),
      schedule_config: { type: 'trigger' },
    });
    const item = await publish('recipe', recipe, { version: '1.9.0' });
    const user = await galley.newWorkspace();
    const copy = await install(user, item);
    const before = await user.put(`${RECIPES}/${copy.id}`, { name: 'Mine' });
    const ownAgent = `/api/agents/${before.steps[0].agent_id}`;
    await user.put(ownAgent, { configuration: { token: 'mine' } });
    await user.put(`${ownAgent}/tools`, { tools: [`agent:${before.steps[1].agent_id}`] });
    await user.run(copy);
    expect((await user.refusal('POST', upgradeOf(copy))).message).toContain('1.9.0 is the latest');

    await acme.put(`${RECIPES}/${recipe.id}`, { steps: await stepsOf(added, kept) });
    await acme.put(`/api/agents/${kept.id}/persona`, { system_prompt: 'Better' });
    await submit('recipe', recipe, { version: '1.10.0' });
    expect((await user.get(`${MARKET}/updates`)).items).toEqual([]);
    await admin.post(`${ITEMS}/${item.id}/approve`);
    expect((await user.get(`${MARKET}/updates`)).items).toMatchObject([
      { install_id: copy.install_id, installed_version: '1.9.0', latest_version: '1.10.0' },
    ]);

    expect(await user.post(upgradeOf(copy))).toMatchObject({
      id: copy.id,
      name: 'Mine',
      version: '1.10.0',
      warnings: [expect.stringContaining('"Dropped"')],
    });
    const after = await user.get(`${RECIPES}/${copy.id}`);
    expect([after.webhook_url, after.steps[1].agent_id]).toEqual([
      before.webhook_url,
      before.steps[0].agent_id,
    ]);
    expect(await user.get(ownAgent)).toMatchObject({
      persona: { system_prompt: 'Better' },
      configuration: { token: 'mine' },
      tools: [expect.any(String)],
    });
    expect((await user.run(copy)).output_data.final_output).toBe('re: Kept');
    expect((await user.get(`${RECIPES}/${copy.id}/executions`)).total).toBe(2);
    expect((await user.get(`${MARKET}/updates`)).items).toEqual([]);

    await publish('recipe', recipe);
    await user.put(`${RECIPES}/${copy.id}`, { description: 'Edited' });
    await user.delete(`${ownAgent}?force=true`);
    expect(await user.refusal('POST', upgradeOf(copy))).toMatchObject({
      status: 409,
      details: [{ edit: "the recipe's description" }, { edit: 'the deletion of the agent "Kept"' }],
    });
    await user.post(upgradeOf(copy), { force: true });
    expect((await user.get(`${RECIPES}/${copy.id}`)).description).toBe('');

    await admin.delete(`${ITEMS}/${item.id}`);
    expect((await user.refusal('GET', `${ITEMS}/${item.id}`)).status).toBe(404);
    expect((await user.refusal('POST', upgradeOf(copy))).message).toContain('left the marketplace');
    expect((await user.run(copy)).status).toBe('completed');
  });

  it('takes a save that changes no meaning for no edit', async () => {
    const recipe = await acme.recipe([
      { prompt_template: 'second', order: 20, when: null, expected_output: '' },
      { prompt_template: 'first', order: 10, pass_to: null },
    ]);
    const user = await galley.newWorkspace();
    const copy = await install(user, await publish('recipe', recipe));
    const path = `${RECIPES}/${copy.id}`;
    const [second, first] = (await user.get(path)).steps;
    const save = async (steps, max_tool_rounds) => {
      await user.put(path, {
        steps: steps.map(({ step_id, agent_id, prompt_template }, index) => ({
          ...{ step_id, agent_id, prompt_template },
          order: index + 1,
          requires_approval: false,
        })),
      });
      await user.put(`/api/agents/${first.agent_id}/config`, {
        resource_limits: { max_tool_rounds, max_total_tokens: null, timeout_seconds: null },
      });
    };
    await publish('recipe', recipe);

    await save([second, first], 7);
    expect((await user.refusal('POST', upgradeOf(copy))).message).toMatch(/steps.*resource_limits/);

    await save([first, second], 8);
    expect((await user.post(upgradeOf(copy))).version).toBe('1.0.1');
  });

  it.each(['named', 'listing'])('upgrades an agent, and keeps a %s provider', async (how) => {
    const agent = await acme.agent({ persona: 'One', model: { model: 'gpt-4o' } });
    const user = await galley.newWorkspace();
    const copy = await install(user, await publish('agent', agent));
    const path = `/api/agents/${copy.id}`;
    const models = how === 'listing' ? [{ id: 'own' }] : [];
    const provider = await user.post('/api/providers', { name: 'p', base_url: model.url, models });
    const provider_id = how === 'named' ? provider.id : null;
    await user.put(`${path}/model-config`, { provider_id, model: 'own' });
    await user.put(`${path}/persona`, { system_prompt: 'Mine' });
    await acme.put(`/api/agents/${agent.id}`, { name: `Renamed ${how}` });
    await acme.put(`/api/agents/${agent.id}/persona`, { prompt_slug: 'chatbot-friendly' });
    await publish('agent', agent);

    expect((await user.refusal('POST', upgradeOf(copy))).details).toEqual([
      { edit: `the persona of the agent "${agent.name}"` },
    ]);
    await user.post(upgradeOf(copy), { force: true });

    expect(await user.get(path)).toMatchObject({
      name: agent.name,
      persona: { prompt_slug: 'chatbot-friendly' },
      model_config: { model: 'own' },
    });
    await publish('agent', agent);
    await user.delete(path);
    expect((await user.get(`${MARKET}/updates`)).items).toEqual([]);
    expect((await user.refusal('POST', upgradeOf(copy), { force: true })).message).toContain(
      'deleted',
    );
  });
});

it('asks a key with scopes for those of every area that it touches', async () => {
  const recipe = await acme.recipe(['x']);
  const agent = await acme.agent();
  const sources = [
    ['agent', agent],
    ['recipe', recipe],
  ];
  const items = await Promise.all(sources.map((source) => publish(...source)));
  const copies = await Promise.all(items.map((item) => install(acme, item)));
  await Promise.all(sources.map((source) => publish(...source)));
  await admin.post('/api/admin/plugins', { id: 'desk', name: 'Desk' });
  const file = await acme.get(`${RECIPES}/${recipe.id}/export`);
  const keyWith = async (scopes) =>
    galley.as((await acme.post('/api/api-keys', { name: 'k', role: 'admin', scopes })).key);
  const installing = (id, body = undefined) => ['POST', `${ITEMS}/${id}/install`, body];
  const submitting = (type, { id }) => ['POST', `${ITEMS}/submit`, { type, item_id: id }];
  const toAgent = { agent_id: agent.id };
  const market = 'marketplace:write';

  for (const [request, ...needed] of [
    [installing('llm-gpt-4o', toAgent), market, 'agents:write'],
    [installing('tool-search_documents', toAgent), market, 'agents:write'],
    [installing('plugin-desk'), market, 'workspaces:write'],
    [installing('plugin-desk', toAgent), market, 'workspaces:write', 'agents:write'],
    [installing(items[0].id), market, 'agents:write'],
    [installing(items[1].id), market, 'agents:write', 'recipes:write'],
    [['POST', upgradeOf(copies[0])], market, 'agents:write'],
    [['POST', upgradeOf(copies[1])], market, 'agents:write', 'recipes:write'],
    [submitting('agent', agent), market, 'agents:read'],
    [submitting('recipe', recipe), market, 'agents:read', 'recipes:read'],
    [['GET', `${RECIPES}/${recipe.id}/export`], 'recipes:read', 'agents:read'],
    [['POST', `${RECIPES}/import`, file], 'recipes:write', 'agents:write'],
  ]) {
    for (const lacking of needed.slice(1)) {
      const key = await keyWith(needed.filter((scope) => scope !== lacking));
      expect(await key.refusal(...request)).toMatchObject({
        status: 403,
        message: expect.stringContaining(lacking),
      });
    }
    expect((await (await keyWith(needed)).send(...request)).status, request[1]).toBeLessThan(300);
  }
});
