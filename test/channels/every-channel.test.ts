// Other tests give an agent the one thing that they are about. This one has everything at once.
import { toFile } from 'openai';
import { afterAll, describe, expect, it } from 'vitest';
import { startToolServer } from '../support/mcp-servers.js';
import { clientOf } from '../support/openai.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';

const QUESTION = 'How long does a refund take?';
const NO_USAGE = { usage: {} };

const crm = await startToolServer({ find: () => 'A good customer.' });
const agents = {};
let acme, openai;
withGalley(
  async (stack) => {
    ({ acme } = stack);
    openai = clientOf(acme);
    await acme.document('refunds.md', '# Refunds\n\nA refund does take five days.');
    await acme.post('/api/mcp-servers', { name: 'crm', url: crm.url });
    const pattern = await acme.post('/api/patterns', { name: 'Short', instructions: 'Be brief.' });
    const colleague = await acme.agent({ tools: ['search_documents'] });
    for (const model of ['test-model', 'offline']) {
      const tools = ['search_documents', 'mcp:crm', `agent:${colleague.id}`];
      const { id } = (agents[model] = await acme.agent({ tools, model: { model } }));
      await acme.put(`/api/agents/${id}/persona`, { prompt_slug: 'chatbot-friendly' });
      await acme.put(`/api/agents/${id}/patterns`, { patterns: [pattern.id] });
    }
    stack.model.on('How long', ({ body: { messages, tools = [] } }) => {
      const last = messages.findLastIndex(({ role }) => role === 'user');
      const results = messages.slice(last + 1).filter(({ role }) => role === 'tool');
      if (results.length > 0 || tools.length === 0) {
        return { content: results.map(({ content }) => content).join(' ') || '[]', ...NO_USAGE };
      }
      const argumentsOf = ({
        properties = {},
        required = 'query' in properties ? ['query'] : [],
      }) => Object.fromEntries(required.map((name) => [name, 'refund']));
      const tool_calls = tools.map(({ function: f }) => [f.name, argumentsOf(f.parameters)]);
      return { tool_calls, ...NO_USAGE };
    });
  },
  { GALLEY_OUTBOUND_ALLOW: '127.0.0.1' },
);
afterAll(crm.stop);

const asking = ({ id }) => ({
  model: `agent:${id}`,
  messages: [
    { role: 'user', content: 'Hello' },
    { role: 'assistant', content: 'Hello' },
    { role: 'user', content: QUESTION },
  ],
});

/** Each answers with the agent's text. */
const WAYS = {
  execute: async ({ id }) =>
    (await acme.post(`/api/agents/${id}/execute`, { input: QUESTION })).output,
  'a recipe': async ({ id }) => {
    const recipe = await acme.recipe([{ agent_id: id, prompt_template: '{input.text}' }]);
    return (await acme.run(recipe, { text: QUESTION })).output_data.final_output;
  },
  'a chat with a file, streamed and then not': async ({ id }) => {
    const path = `/api/chats/${(await acme.post('/api/chats', { agent_id: id })).id}`;
    const form = new FormData();
    form.set('file', new Blob(['A receipt for shoes.']), 'receipt.txt');
    await acme.send('POST', `${path}/documents`, form);
    const message = { content: QUESTION, include_follow_ups: true };
    const { text } = await acme.send('POST', `${path}/messages`, { ...message, stream: true });
    expect(text).toMatch(/^(?![^]*"type":"error")[^]*\[DONE]/);
    return (await acme.post(`${path}/messages`, message)).message;
  },
  'a stored completion': async (agent) =>
    (await openai.chat.completions.create({ ...asking(agent), store: true })).choices[0].message
      .content,
  'a streamed completion': (agent) => openai.chat.completions.stream(asking(agent)).finalContent(),
  'a response that follows another': async ({ id }) => {
    const request = { model: `agent:${id}`, input: QUESTION, tools: [{ type: 'file_search' }] };
    const first = await openai.responses.stream(request).finalResponse();
    return (await openai.responses.create({ ...request, previous_response_id: first.id }))
      .output_text;
  },
  'a batch': async (agent) => {
    const url = '/v1/chat/completions';
    const line = JSON.stringify({ custom_id: '1', method: 'POST', url, body: asking(agent) });
    const file = await toFile(Buffer.from(line), 'in.jsonl');
    const { id } = await openai.batches.create({
      input_file_id: (await openai.files.create({ file, purpose: 'batch' })).id,
      endpoint: url,
      completion_window: '24h',
    });
    const done = await until(async () => (await openai.batches.retrieve(id)).output_file_id);
    return (await openai.files.content(done)).text();
  },
};

describe.each(['test-model', 'offline'])('an agent on %s', (model) => {
  it.each(Object.keys(WAYS))('answers from the documents through %s', async (way) => {
    expect(await WAYS[way](agents[model])).toContain('five days');
  });
});

it('has its usage estimated, since the provider gave none', async () => {
  for (const way of Object.values(WAYS)) await way(agents['test-model']);
  const { total } = await acme.get(
    `/api/workspaces/current/usage?agent_id=${agents['test-model'].id}`,
  );

  expect(total.prompt_tokens).toBeGreaterThan(100 * total.calls);
  expect(crm.callsOf('find').length).toBeGreaterThanOrEqual(Object.keys(WAYS).length);
});
