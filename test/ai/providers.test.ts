import { afterAll, describe, expect, it } from 'vitest';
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

  it('takes the name and protocol from a preset', async () => {
    const team = await newTeam();
    const { base_url } = providers.provider('anthropic');

    expect(await team.post(PROVIDERS, { preset: 'anthropic', base_url })).toMatchObject({
      name: 'anthropic',
      protocol: 'anthropic',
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
