import { afterAll, describe, expect, it } from 'vitest';
import { MODEL_KEY, ModelServer } from '../support/model-server.js';
import { TENANT_SECRET } from '../support/secrets.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

const CURRENT = '/api/workspaces/current';
const PROVIDERS = '/api/providers';
const NO_RETRY = { execution_config: { max_retries: 0 } };
const PRICED = { id: 'mine', input_usd_per_million: 1000, output_usd_per_million: 2000 };

/** `model` is the operator's provider, and `own` the tenants'. Only `own` is open to their URLs. */
const own = await ModelServer.start();
let galley, model;
withGalley((stack) => ({ galley, model } = stack), {
  GALLEY_OUTBOUND_ALLOW: new URL(own.url).host,
  LLM_TIMEOUT_SECONDS: '3',
});
afterAll(() => own.stop());

async function teamWith(fields = {}, plan_limits = {}) {
  const team = await galley.newWorkspace({ plan_limits });
  const body = { name: 'Own', base_url: own.url, api_key: MODEL_KEY, models: [PRICED], ...fields };
  return { team, provider: await team.post(PROVIDERS, body) };
}

async function recipeOn(team, choice, ...prompts) {
  const { id: agent_id } = await team.agent({ model: choice });
  const steps = prompts.map((prompt_template) => ({ prompt_template, agent_id }));
  return team.recipe(steps, NO_RETRY);
}

const runOn = async (team, ...recipe) => team.run(await recipeOn(team, ...recipe));

describe("a workspace's own provider", () => {
  it('serves its models to that workspace alone, and never shows its key', async () => {
    const { team, provider } = await teamWith();
    const rival = await galley.newWorkspace();

    const run = await runOn(team, { model: 'mine' }, 'ours');
    await runOn(rival, { model: 'mine' }, 'theirs');

    expect(run.step_results[0]).toMatchObject({ model: 'mine', usage: { cost_usd: 0.02 } });
    expect([own.callsFor('ours').length, model.callsFor('ours').length]).toEqual([1, 0]);
    expect([own.callsFor('theirs').length, model.callsFor('theirs').length]).toEqual([0, 1]);
    expect(provider.has_api_key).toBe(true);
    expect(JSON.stringify(await team.get(PROVIDERS))).not.toContain(MODEL_KEY);
    expect((await team.get('/api/models')).items[0]).toMatchObject(PRICED);
    const path = `/api/agents/${(await rival.agent()).id}/model-config`;
    const choice = { model: 'mine', provider_id: provider.id };
    expect(await rival.refusal('PUT', path, choice)).toMatchObject({ param: 'provider_id' });
  });

  it('may be given by the URL of its completions route', async () => {
    const query = '?api-version=2024-10-21';
    const { provider } = await teamWith({ base_url: `${own.url}/chat/completions${query}` });

    expect(provider.base_url).toBe(own.url + query);
  });

  it('is refused at a private address that the operator has not allowed', async () => {
    const team = await galley.newWorkspace();

    expect(await team.refusal('POST', PROVIDERS, { name: 'p', base_url: model.url })).toMatchObject(
      {
        param: 'base_url',
        message: expect.stringContaining('GALLEY_OUTBOUND_ALLOW'),
      },
    );
  });

  it("keeps a key out of the provider's own error, and takes a new one at once", async () => {
    const { team, provider } = await teamWith({ api_key: TENANT_SECRET });
    const recipe = await recipeOn(team, { model: 'mine', provider_id: provider.id }, 'key');

    const run = await team.run(recipe);
    expect(run.status).toBe('failed');
    expect(JSON.stringify(run)).not.toContain(TENANT_SECRET);

    await team.put(`${PROVIDERS}/${provider.id}`, { api_key: MODEL_KEY });
    expect((await team.run(recipe)).status).toBe('completed');
    expect((await team.refusal('DELETE', `${PROVIDERS}/${provider.id}`)).status).toBe(409);
  });

  it("serves agents that name no model once it has the workspace's default", async () => {
    const { team } = await teamWith();
    const recipe = await team.recipe(['usual']);
    const modelWith = async (default_model) => {
      await team.put(CURRENT, { settings: { default_model } });
      return (await team.run(recipe)).step_results[0].model;
    };

    expect([await modelWith('mine'), await modelWith(null)]).toEqual(['mine', 'test-model']);
  });
});

describe('failures', () => {
  const withFallback = { model: 'mine', fallback_models: ['test-model'] };

  it('falls back when a model is down or silent, but not when the request is bad', async () => {
    const { team } = await teamWith({ timeout_seconds: 1 });
    own.on('down', { status: 503 });
    own.on('bad', { status: 400 });
    const release = own.hold('silent');

    const runs = await Promise.all(
      ['down', 'silent', 'bad'].map((prompt) => runOn(team, withFallback, prompt)),
    );
    release();

    expect(runs.map(({ status }) => status)).toEqual(['completed', 'completed', 'failed']);
    expect(runs[0].step_results[0].model).toBe('test-model');
    expect(model.callsFor('bad')).toEqual([]);
  });

  it("falls back from the operator's silent provider, and counts the prompt that it was sent", async () => {
    const { team } = await teamWith();
    const release = model.hold('mute');

    const run = await runOn(team, { model: 'test-model', fallback_models: ['mine'] }, 'mute');
    release();

    expect(run.step_results[0].model).toBe('mine');
    const { total } = await team.get(`${CURRENT}/usage?model=test-model`);
    expect(total).toMatchObject({ calls: 1, completion_tokens: 0 });
    expect(total.prompt_tokens).toBeGreaterThan(0);
  });

  it('counts the prompt of a call that is cancelled', async () => {
    const { team } = await teamWith();
    const release = own.hold('dropped');
    const run = await team.execute(await recipeOn(team, { model: 'mine' }, 'dropped'));
    await own.untilCalled('dropped');

    await team.post(`${RECIPES}/executions/${run.execution_id}/cancel`);
    const tokens = async () => (await team.get(`${CURRENT}/usage`)).total.prompt_tokens;
    expect(await until(tokens, 'usage')).toBeGreaterThan(0);
    release();
  });

  it("stops calling one tenant's broken provider, and nobody else's", async () => {
    const [{ team }, { team: rival }] = [await teamWith(), await teamWith()];
    own.on('broken', { status: 500 });
    const recipe = await recipeOn(team, { model: 'mine' }, 'broken');
    const healthy = await recipeOn(rival, { model: 'mine' }, 'healthy');

    for (let n = 0; n < 5; n++) await team.run(recipe);
    const [held, other] = await Promise.all([team.execute(recipe), rival.run(healthy)]);
    const step = await until(async () =>
      (await team.execution(held)).step_results.find(({ error }) => error),
    );
    await team.post(`${RECIPES}/executions/${held.execution_id}/cancel`);

    expect(step.error).toContain('keeps failing');
    expect(own.callsFor('broken')).toHaveLength(5);
    expect(other.status).toBe('completed');
  });
});

describe('usage', () => {
  it('is summed by day, model, agent and recipe, with an unknown price as unknown', async () => {
    const { team } = await teamWith();
    const priced = await recipeOn(team, { model: 'mine' }, 'one', 'two');
    const unpriced = await recipeOn(team, { model: 'test-model' }, 'three');
    await Promise.all([team.run(priced), team.run(unpriced)]);

    expect(await team.get(`${CURRENT}/usage`)).toMatchObject({
      total: { calls: 3, total_tokens: 45, cost_usd: null, known_cost_usd: 0.04 },
      by_day: [{ day: expect.stringMatching(/^\d{4}-\d\d-\d\d$/), calls: 3 }],
      by_model: [
        { model: 'mine', cost_usd: 0.04 },
        { model: 'test-model', cost_usd: null, unpriced_calls: 1 },
      ],
      by_agent: [{ agent_id: priced.steps[0].agent_id, calls: 2 }, { calls: 1 }],
      by_recipe: [{ recipe_id: priced.id, prompt_tokens: 20 }, { recipe_id: unpriced.id }],
    });
    expect((await team.get(`${CURRENT}/usage?model=mine`)).total.cost_usd).toBe(0.04);
    expect((await team.get(`${CURRENT}/usage?to=2020-01-31`)).total.calls).toBe(0);
  });

  it("is priced from the operator's catalog", async () => {
    const team = await galley.newWorkspace();
    const price = { input_usd_per_million: 100, output_usd_per_million: 0 };
    await galley.operator.put(`/api/admin/models/${encodeURIComponent('lab/big')}`, price);

    const run = await runOn(team, { model: 'lab/big-2030-01-31' }, 'listed');

    expect(run.step_results[0].usage.cost_usd).toBe(0.001);
  });

  it.each([{ monthly_tokens: 30 }, { monthly_cost_usd: 0.04 }])(
    'stops at a budget of %o, until it is raised',
    async (limits) => {
      const { team } = await teamWith({}, limits);
      const recipe = await recipeOn(team, { model: 'mine' }, 'a', 'b', 'c');

      const run = await team.run(recipe);

      expect(run.step_results.map(({ status }) => status).join()).toBe(
        'completed,completed,failed',
      );
      expect(run.error_code).toBe('quota_exceeded');
      expect(await team.refusal('POST', `${RECIPES}/${recipe.id}/execute`)).toMatchObject({
        status: 429,
        code: 'quota_exceeded',
      });
      await galley.operator.put(`/api/admin/workspaces/${team.id}`, { plan_limits: null });
      expect((await team.run(recipe)).status).toBe('completed');
    },
  );

  it('does not let a model with no price get round a cost budget', async () => {
    const team = await galley.newWorkspace({ plan_limits: { monthly_cost_usd: 5 } });

    const run = await runOn(team, { model: 'test-model' }, 'unpriced');

    expect(run.error_code).toBe('unpriced_model');
    expect(model.callsFor('unpriced')).toEqual([]);
  });
});
