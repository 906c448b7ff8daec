import { afterAll, describe, expect, it } from 'vitest';
import { IAM } from '../support/aws-signature.js';
import { MODEL_KEY } from '../support/model-server.js';
import { ProtocolServer } from '../support/protocol-server.js';
import { TENANT_SECRET } from '../support/secrets.js';
import { withGalley } from '../support/stack.js';
import { describeConformance } from './protocol-conformance.js';
import { describeProviderFaults } from './provider-faults.js';

const PROVIDERS = '/api/providers';

// The three suites share one Galley, because starting it takes longer than any of them.
const providers = await ProtocolServer.start();
const stack = {};
withGalley((started) => Object.assign(stack, started), {
  GALLEY_OUTBOUND_ALLOW: providers.host,
  // The providers' packages read these when they are given no key.
  ANTHROPIC_API_KEY: MODEL_KEY,
  AWS_BEARER_TOKEN_BEDROCK: MODEL_KEY,
  GOOGLE_GENERATIVE_AI_API_KEY: MODEL_KEY,
  OPENAI_API_KEY: MODEL_KEY,
});
afterAll(() => providers.stop());

describeConformance(stack, providers);
describeProviderFaults(stack);

describe('setting up a provider', () => {
  const newTeam = () => stack.galley.newWorkspace({ plan: 'unlimited' });
  const asking = (model, fields = {}) => ({
    model,
    messages: [{ role: 'user', content: 'Set up' }],
    ...fields,
  });

  it('takes the name and protocol from a preset, and the models from the provider', async () => {
    const team = await newTeam();
    const { base_url, api_key, models } = providers.provider('anthropic');
    const fields = { preset: 'anthropic', base_url };

    expect((await team.refusal('POST', PROVIDERS, fields)).message).toContain('check its API key');
    expect(await team.post(PROVIDERS, { ...fields, api_key })).toMatchObject({
      name: 'anthropic',
      protocol: 'anthropic',
      models: [{ id: models[0] }],
    });
    expect(await team.refusal('POST', PROVIDERS, { preset: 'azure', base_url })).toMatchObject({
      param: 'models',
    });
    expect(await team.refusal('POST', PROVIDERS, { preset: 'azure' })).toMatchObject({
      param: 'base_url',
    });
    expect((await team.get(`${PROVIDERS}/presets`)).items).toContainEqual({
      id: 'ollama',
      protocol: 'openai',
      base_url: 'http://localhost:11434/v1',
    });
  });

  it('shows only the names of headers, and refuses unsafe ones', async () => {
    const team = await newTeam();
    const fields = providers.provider('openai');
    const saved = await team.post(PROVIDERS, { ...fields, headers: { 'X-Key': TENANT_SECRET } });
    const path = `${PROVIDERS}/${saved.id}`;

    expect(saved.header_names).toEqual(['x-key']);
    for (const headers of [{ Host: 'a' }, { 'x-a': 'b\r\nc: d' }, { 'x-a': 1 }]) {
      expect((await team.refusal('PUT', path, { headers })).param).toMatch(/^headers/);
    }
    expect((await team.put(path, { headers: null })).header_names).toEqual([]);
  });

  it.each(['anthropic', 'bedrock', 'google', 'openai-responses'])(
    "never sends the operator's own key to a tenant's %s URL",
    async (protocol) => {
      const team = await newTeam();
      const { models } = await team.post(PROVIDERS, {
        ...providers.provider(protocol),
        api_key: null,
      });

      expect(
        (await team.refusal('POST', '/v1/chat/completions', asking(models[0].id))).message,
      ).toContain('401');
    },
  );

  it("adds unknown fields to a provider's own request, and refuses those that it cannot honour", async () => {
    const team = await newTeam();
    const [{ id }] = (await team.post(PROVIDERS, providers.provider('google'))).models;

    await team.post(
      '/v1/chat/completions',
      asking(id, { temperature: 0.5, generationConfig: { topK: 3 } }),
    );

    expect(providers.calls.at(-1).body.generationConfig).toMatchObject({
      temperature: 0.5,
      topK: 3,
    });
    expect(await team.refusal('POST', '/v1/chat/completions', asking(id, { n: 2 }))).toMatchObject({
      status: 400,
    });
  });

  it("does not move a removed model's calls to the operator's key until asked", async () => {
    const team = await newTeam();
    const { id } = await team.post(PROVIDERS, {
      ...providers.provider('openai'),
      models: ['old', 'kept'],
    });
    const ask = (model) => team.send('POST', '/v1/chat/completions', asking(model));
    const operators = () =>
      stack.model.calls.filter(({ body }) => ['old', 'kept'].includes(body.model));

    await team.put(`${PROVIDERS}/${id}`, { models: ['kept'] });
    expect((await ask('old')).text).toContain('no longer list the model old');
    expect((await ask('kept')).status).toBe(200);
    await team.delete(`${PROVIDERS}/${id}`);
    expect((await ask('kept')).status).toBe(404);
    expect(operators()).toEqual([]);
    expect((await team.get('/api/models')).items).toContainEqual(
      expect.objectContaining({ id: 'old', is_removed: true }),
    );

    await team.post('/api/models/use-operator', { model: 'old' });
    await ask('old');
    expect(operators()).toHaveLength(1);
  });

  it('prices calls by a list that the operator loads', async () => {
    const price = {
      id: 'listed',
      input_usd_per_million: 1000,
      output_usd_per_million: 0,
      cached_input_usd_per_million: 0,
    };
    const load = (...models) => stack.galley.operator.send('PUT', '/api/admin/models', { models });
    const team = await newTeam();
    await team.post(PROVIDERS, { ...providers.provider('anthropic'), models: ['listed'] });

    expect((await load(price, price)).status).toBe(400);
    await load({ ...price, cached_input_usd_per_million: 500 });
    await load(price);
    await team.post('/v1/chat/completions', asking('listed'));

    await expect
      .poll(async () => (await team.get('/api/workspaces/current/usage')).total.cost_usd)
      .toBe(0.02);
  });

  it('charges the higher prices for a long prompt', async () => {
    const team = await newTeam();
    const prices = (usd) => ({ input_usd_per_million: usd, output_usd_per_million: usd });
    // The stand-in counts 100 tokens of prompt and 30 of answer.
    const models = [99, 100].map((above_tokens) => ({
      id: `above-${above_tokens}`,
      ...prices(1000),
      long_prompt: { above_tokens, ...prices(2000) },
    }));
    await team.post(PROVIDERS, { ...providers.provider('openai'), models });
    const costOf = async ({ id: model }) => {
      const { id: agent_id } = await team.agent({ model: { model } });
      return (await team.run(await team.recipe([{ prompt_template: 'Hi', agent_id }]))).usage
        .cost_usd;
    };

    expect([await costOf(models[0]), await costOf(models[1])]).toEqual([0.26, 0.13]);
  });

  it.each([
    [200, `${IAM.accessKeyId}:${IAM.secretAccessKey}`],
    [200, `${IAM.accessKeyId}:${IAM.secretAccessKey}:a/session+token=`],
    [503, `${IAM.accessKeyId}:another-secret`],
  ])('signs requests to Bedrock with an IAM key (%i, case %#)', async (status, api_key) => {
    const team = await newTeam();
    const model = 'us.amazon.nova-pro-v1:0';
    const { id } = await team.post(PROVIDERS, {
      ...providers.provider('bedrock'),
      api_key,
      models: [model],
    });

    expect((await team.post(`${PROVIDERS}/${id}/test`)).ok).toBe(status === 200);
    expect((await team.send('POST', '/v1/chat/completions', asking(model))).status).toBe(status);
  });

  it.each([
    ['us.anthropic.claude-sonnet-5', 2],
    ['amazon.nova-pro-v1:0', 1],
    ['meta.llama3-70b-instruct-v1:0', 0],
  ])("sets Bedrock's cache points for %s where another round is likely", async (model, count) => {
    const team = await newTeam();
    await team.post(PROVIDERS, { ...providers.provider('bedrock'), models: [model] });
    const pointsIn = async (...roles) => {
      const messages = roles.map((role) => ({ role, content: 'Cache it' }));
      await team.post('/v1/chat/completions', { model, messages });
      return JSON.stringify(providers.calls.at(-1).body).split('cachePoint').length - 1;
    };

    expect(await pointsIn('system', 'user')).toBe(0);
    expect(await pointsIn('system', 'user', 'assistant', 'user')).toBe(count);
  });

  it('resolves an item_reference only in its own workspace', async () => {
    const { output } = await stack.acme.post('/v1/responses', {
      model: 'm',
      input: 'Remember this',
    });
    const input = [
      { type: 'item_reference', id: output[0].id },
      { role: 'user', content: 'Recall it' },
    ];

    await stack.acme.post('/v1/responses', { model: 'm', input });

    expect(stack.model.callsFor('Recall it')[0].body.messages[0]).toEqual({
      role: 'assistant',
      content: 're: Remember this',
    });
    expect(
      await (await newTeam()).refusal('POST', '/v1/responses', { model: 'm', input }),
    ).toMatchObject({ status: 400, param: 'input[0].id' });
  });
});
