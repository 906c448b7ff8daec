import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Galley } from '../support/galley.js';
import { MODEL_KEY } from '../support/model-server.js';
import { all, clientOf } from '../support/openai.js';
import { until } from '../support/until.js';
import { RECIPES, Workspace } from '../support/workspace.js';
import { MODEL, startLlamaServer, WINDOW } from './llama-server.js';

// The model is far too small to be right, so these tests check mechanics and not answers.

let llama;
beforeAll(async () => {
  llama = await startLlamaServer();
});
afterAll(() => llama?.stop());

describe.each(['openai', 'openai-responses', 'anthropic'])('llama.cpp through %s', (protocol) => {
  let galley, team, agent;
  beforeAll(async () => {
    galley = await Galley.start({
      LLM_PROTOCOL: protocol,
      LLM_BASE_URL: `http://${llama.host}/v1`,
      LLM_API_KEY: MODEL_KEY,
      LLM_MODEL: MODEL,
      GALLEY_OUTBOUND_ALLOW: llama.host,
    });
    team = await galley.newWorkspace({ plan: 'unlimited' });
    agent = await team.agent({ model: { max_tokens: 40 } });
  });
  afterAll(() => galley?.stop('SIGKILL'));

  const recipeOf = (step, max_retries = 0) =>
    team.recipe([{ agent_id: agent.id, ...step }], { execution_config: { max_retries } });

  it('runs the starter recipe', async () => {
    const key = readFileSync(join(galley.env.GALLEY_DATA_DIR, 'starter.key'), 'utf8').trim();
    const starter = new Workspace(galley, undefined, key);
    for (const { id } of (await starter.get('/api/agents')).items) {
      await starter.put(`/api/agents/${id}/model-config`, { max_tokens: 24 });
    }

    const run = await starter.run({ id: 'support-triage' }, { message: 'I forgot my password.' });

    expect(run).toMatchObject({
      status: 'completed',
      step_results: [{ model: MODEL }, { model: MODEL }],
    });
    for (const { usage } of run.step_results) {
      expect(usage.prompt_tokens).toBeGreaterThan(20);
      expect(usage.completion_tokens).toBeGreaterThan(0);
    }
  });

  it('fills output_schema, also for an agent that has a tool', async () => {
    const output_schema = {
      type: 'object',
      required: ['urgent'],
      properties: { urgent: { type: 'boolean' } },
      additionalProperties: false,
    };
    const prompt_template = 'The shop is down. Is it urgent?';
    const searcher = await team.agent({ tools: ['search_documents'], model: { max_tokens: 200 } });

    for (const { id: agent_id } of [agent, searcher]) {
      const run = await team.run(await recipeOf({ prompt_template, output_schema, agent_id }));

      expect(run.step_results[0]).toMatchObject({
        error: null,
        structured_output: { urgent: expect.any(Boolean) },
      });
    }
  });

  it('streams a chat', async () => {
    const chat = await team.post('/api/chats', { agent_id: agent.id });

    const { text } = await team.send('POST', `/api/chats/${chat.id}/messages`, {
      content: 'Name three fruits.',
      stream: true,
    });

    const { items } = await team.get(`/api/chats/${chat.id}/messages`);
    const answer = items.find(({ role }) => role === 'assistant');
    expect(answer).toMatchObject({ status: 'completed', model: MODEL });
    const pieces = text.match(/{"type":"message".*/g).map((event) => JSON.parse(event).content);
    expect(pieces.length).toBeGreaterThan(2);
    expect(pieces.join('')).toBe(answer.content);
  });

  it('stops the model when a run is cancelled', async () => {
    const tokens = 1500;
    const endless = await team.agent({
      model: { max_tokens: tokens, extra_body: { ignore_eos: true } },
    });
    const run = await team.execute(
      await recipeOf({ prompt_template: 'Count upwards: 1, 2, 3, 4, 5,', agent_id: endless.id }),
    );
    await until(async () => (await llama.slot()).is_processing, 'the model to start');

    await team.post(`${RECIPES}/executions/${run.execution_id}/cancel`);

    // The server looks for closed connections only after a second in which nobody has asked it.
    await expect
      .poll(async () => (await llama.slot()).is_processing, { interval: 1500, timeout: 100_000 })
      .toBe(false);
    expect([(await llama.slot()).next_token].flat()[0].n_decoded).toBeLessThan(tokens);
    expect((await team.execution(run)).status).toBe('cancelled');
  });

  it('makes a tool call, and reads its result', async () => {
    const parameters = {
      type: 'object',
      required: ['city'],
      properties: { city: { enum: ['Paris', 'Rome'] } },
    };
    const tools = [
      {
        type: 'function',
        function: { name: 'weather', description: 'The weather in a city.', parameters },
      },
    ];
    const round = (id, city) => ({
      role: 'assistant',
      content: '',
      tool_calls: [
        {
          id,
          type: 'function',
          function: { name: 'weather', arguments: JSON.stringify({ city }) },
        },
      ],
    });
    // A model of this size calls a tool only after it has seen one called.
    const messages = [
      { role: 'user', content: 'Weather in Rome?' },
      round('call_0', 'Rome'),
      { role: 'tool', tool_call_id: 'call_0', content: 'Rain.' },
      { role: 'assistant', content: 'It rains in Rome.' },
      { role: 'user', content: 'Weather in Paris?' },
    ];
    const { completions } = clientOf(team).chat;
    const request = { model: MODEL, messages, tools, max_tokens: 60 };

    const first = await completions.create({
      ...request,
      tool_choice: 'required',
      parallel_tool_calls: false,
    });
    const { message } = first.choices[0];
    expect(message.tool_calls, message.content).toMatchObject([{ function: { name: 'weather' } }]);
    expect(['Paris', 'Rome']).toContain(JSON.parse(message.tool_calls[0].function.arguments).city);
    messages.push(message, {
      role: 'tool',
      tool_call_id: message.tool_calls[0].id,
      content: 'Sun.',
    });
    const chunks = await all(
      completions.create({ ...request, stream: true, stream_options: { include_usage: true } }),
    );

    expect(chunks.map(({ choices }) => choices[0]?.delta.content ?? '').join('')).not.toBe('');
    expect(chunks.at(-1).usage.prompt_tokens).toBeGreaterThan(first.usage.prompt_tokens);
  });

  it('names a context overflow, and does not retry it', async () => {
    const run = await team.run(
      await recipeOf({ prompt_template: 'word '.repeat(WINDOW + 100) }, 2),
    );

    expect(run.step_results[0]).toMatchObject({
      status: 'failed',
      attempts: 1,
      error: expect.stringContaining('context window'),
    });
  });

  it('is set up by a preset, which names a wrong key although the list is public', async () => {
    const own = await galley.newWorkspace();
    const fields = { preset: 'llama.cpp', protocol, base_url: `http://${llama.host}/v1` };

    const refusal = await own.refusal('POST', '/api/providers', { ...fields, api_key: 'wrong' });
    const { id, models } = await own.post('/api/providers', { ...fields, api_key: MODEL_KEY });

    expect(refusal.message).toContain('check its API key');
    expect(models).toEqual([{ id: MODEL }]);
    expect(await own.post(`/api/providers/${id}/test`)).toEqual({
      ok: true,
      error: null,
      models: [MODEL],
    });
    // After an edit, Galley has to find out again that the server is llama.cpp.
    await own.put(`/api/providers/${id}`, { timeout_seconds: 60 });
    const { choices } = await own.post('/v1/chat/completions', {
      model: MODEL,
      messages: [{ role: 'user', content: 'Tell a story.' }],
      response_format: { type: 'json_schema', json_schema: { name: 'a', schema: { const: 7 } } },
    });
    expect(JSON.parse(choices[0].message.content)).toBe(7);
  });
});
