import { beforeAll, describe, expect, it } from 'vitest';
import { MODEL_KEY } from '../support/model-server.js';
import { all, clientOf } from '../support/openai.js';
import { WIRES } from '../support/provider-wires.js';
import { TENANT_SECRET } from '../support/secrets.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

const URGENT = {
  type: 'object',
  required: ['urgent'],
  properties: { urgent: { type: 'boolean' } },
};
const LOOKUP = {
  name: 'lookup',
  parameters: { type: 'object', properties: { query: { type: 'string' } } },
};
const PRICES = {
  input_usd_per_million: 1000,
  cached_input_usd_per_million: 100,
  output_usd_per_million: 2000,
};

/** What every protocol must do. `stack.galley` is set before the tests run. */
export function describeConformance(stack, providers) {
  describe.each(Object.keys(WIRES))('the protocol %s', (protocol) => {
    const { model } = WIRES[protocol];
    let team, provider, agent, openai;
    beforeAll(async () => {
      team = await stack.galley.newWorkspace({ plan: 'unlimited' });
      provider = await team.post('/api/providers', {
        ...providers.provider(protocol),
        models: [{ id: model, ...PRICES }],
        headers: { 'X-Team': TENANT_SECRET },
      });
      agent = await team.agent({ persona: 'Be brief.', model: { model } });
      openai = clientOf(team);
    });
    const callFor = (prompt) =>
      providers.calls.findLast((call) => call.protocol === protocol && call.prompt === prompt);
    const recipeOf = (prompt_template, fields = {}) =>
      team.recipe([{ prompt_template, agent_id: agent.id, ...fields }], {
        execution_config: { max_retries: 0 },
      });
    const step = async (...recipe) => (await team.run(await recipeOf(...recipe))).step_results[0];
    const asking = (content, fields = {}) => ({
      model,
      messages: [{ role: 'user', content }],
      ...fields,
    });

    it('answers a step, and prices cached and reasoning tokens', async () => {
      expect(await step('Hello there')).toMatchObject({
        output: 're: Hello there',
        usage: { prompt_tokens: 100, completion_tokens: 30, cost_usd: 0.088 },
      });
      expect(callFor('Hello there')).toMatchObject({
        system: 'Be brief.',
        headers: { 'x-team': TENANT_SECRET },
      });
    });

    it('sends output_schema, and signed reasoning after a tool round', async () => {
      const searcher = await team.agent({
        tools: ['search_documents'],
        model: { model, reasoning_effort: 'high' },
      });

      const structured = await step('Classify this', { output_schema: URGENT });
      const searched = await step('Look for it', { agent_id: searcher.id });

      expect(structured.structured_output).toEqual({ urgent: true });
      expect(searched).toMatchObject({
        output: expect.stringMatching(/^Found/),
        reasoning: 'I should look it up.',
        tool_calls: [{ name: 'search_documents', error: null }],
      });
      expect(callFor('Look for it').effort).toBe('high');
    });

    it('streams through /v1, and takes images and PDFs', async () => {
      const content = [
        { type: 'text', text: 'Describe these' },
        { type: 'image_url', image_url: { url: 'data:image/png;base64,AAAA' } },
        {
          type: 'file',
          file: { filename: 'a.pdf', file_data: 'data:application/pdf;base64,AAAA' },
        },
      ];
      const chunks = await all(openai.chat.completions.create(asking(content, { stream: true })));

      expect(chunks.flatMap(({ choices }) => choices[0].delta.content ?? [])).toEqual([
        're:',
        ' Describe these',
      ]);
      expect(callFor('Describe these').media).toEqual(['image/png', 'application/pdf']);
    });

    it("carries signed reasoning through a client's tool round, on both of /v1's APIs", async () => {
      for (const name of [model, `agent:${agent.id}`]) {
        const chat = asking('Look here', {
          model: name,
          tools: [{ type: 'function', function: LOOKUP }],
        });
        const { message } = (await openai.chat.completions.create(chat)).choices[0];
        chat.messages.push(message, {
          role: 'tool',
          tool_call_id: message.tool_calls[0].id,
          content: '9 to 5',
        });
        expect((await openai.chat.completions.create(chat)).choices[0].message.content).toBe(
          'Found: 9 to 5',
        );
      }

      const input = [{ role: 'user', content: 'Look there' }];
      const request = { model, input, store: false, tools: [{ type: 'function', ...LOOKUP }] };
      const { output } = await openai.responses.create(request);
      const { call_id } = output.find(({ type }) => type === 'function_call');
      input.push(...output, { type: 'function_call_output', call_id, output: '9 to 5' });
      expect((await openai.responses.create(request)).output_text).toBe('Found: 9 to 5');
    });

    it('restores signed reasoning that a streaming client has dropped', async () => {
      const chat = asking('Look again', { tools: [{ type: 'function', function: LOOKUP }] });
      const [{ id, type, function: called }] = (
        await openai.chat.completions.stream(chat).finalMessage()
      ).tool_calls;
      chat.messages.push(
        { role: 'assistant', tool_calls: [{ id, type, function: called }] },
        { role: 'tool', tool_call_id: id, content: '9 to 5' },
      );

      expect((await openai.chat.completions.create(chat)).choices[0].message.content).toBe(
        'Found: 9 to 5',
      );
    });

    it("keeps a tool's result when no more calls are allowed", async () => {
      const chat = asking('Look last', { tools: [{ type: 'function', function: LOOKUP }] });
      const { message } = (await openai.chat.completions.create(chat)).choices[0];
      const tool_call_id = message.tool_calls[0].id;
      chat.messages.push(message, { role: 'tool', tool_call_id, content: 'closed on Sundays' });

      await openai.chat.completions.create({ ...chat, tool_choice: 'none' });

      expect(JSON.stringify(providers.calls.at(-1).body)).toContain('closed on Sundays');
    });

    it('says why an answer ended early', async () => {
      const streamed = (prompt) =>
        all(openai.chat.completions.create(asking(prompt, { stream: true })));

      expect(await step('filter this')).toMatchObject({
        status: 'failed',
        error: expect.stringContaining('content filter'),
      });
      expect(await step('length of it')).toMatchObject({ status: 'completed', truncated: true });
      await expect(streamed('error midway')).rejects.toThrow('Overloaded');
      await expect(streamed('cut midway')).rejects.toThrow('broke off');
    });

    it('passes on a rate limit after one call', async () => {
      const { status, headers, text } = await team.send(
        'POST',
        '/v1/chat/completions',
        asking('limit'),
      );

      expect([status, headers.get('retry-after')]).toEqual([429, '7']);
      expect(text).toContain('Slow down');
      expect(
        providers.calls.filter((call) => call.protocol === protocol && call.prompt === 'limit'),
      ).toHaveLength(1);
    });

    it('hangs up when a run is cancelled', async () => {
      const { execution_id } = await team.execute(await recipeOf('hang'));
      const call = await until(() => callFor('hang'));
      expect(call.closed).toBe(false);

      await team.post(`${RECIPES}/executions/${execution_id}/cancel`);

      await until(() => call.closed, 'the connection to close');
    });

    it('lists its models when tested, and names a wrong key or URL', async () => {
      const tested = async (name, fields) => {
        const { id } = await team.post('/api/providers', {
          ...providers.provider(protocol),
          models: [],
          name,
          ...fields,
        });
        return team.post(`/api/providers/${id}/test`);
      };

      expect(await team.post(`/api/providers/${provider.id}/test`)).toEqual({
        ok: true,
        error: null,
        models: [model],
      });
      expect(await tested('key', { api_key: `${MODEL_KEY}-old` })).toEqual({
        ok: false,
        error: 'The provider answered 401: check its API key.',
        models: [],
      });
      expect((await tested('url', { base_url: `${provider.base_url}/wrong` })).error).toContain(
        'Check base_url',
      );
    });

    it('refuses a saved URL that the outbound rules do not allow', async () => {
      const { id } = await team.post('/api/providers', {
        ...providers.provider(protocol),
        name: 'moved',
        models: ['moved'],
      });
      // The operator's stand-in, which tenants may not reach.
      await stack.galley.sql('UPDATE providers SET base_url = $1 WHERE id = $2', [
        stack.model.url,
        id,
      ]);

      const refusal = await team.refusal(
        'POST',
        '/v1/chat/completions',
        asking('Hi', { model: 'moved' }),
      );

      expect(refusal.message).toContain('GALLEY_OUTBOUND_ALLOW');
    });
  });
}
