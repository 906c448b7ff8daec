import { randomUUID } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { never, reply, startApi } from '../support/api-server.js';
import { openStream } from '../support/event-stream.js';
import { startToolServer } from '../support/mcp-servers.js';
import { withGalley } from '../support/stack.js';
import { pathOf, untilAsked } from '../support/steps.js';
import { until } from '../support/until.js';

let galley, model;
withGalley((stack) => ({ galley, model } = stack), {
  GALLEY_OUTBOUND_ALLOW: '127.0.0.1',
  GALLEY_LEASE_SECONDS: '2',
});

const AMOUNT = { type: 'object', required: ['amount'], properties: { amount: { type: 'number' } } };

/** A workspace whose agent looks an order up, and then asks to refund 500. */
async function shopWith(rules = { requires_approval: ['http:refund'] }, answer = undefined) {
  const acme = await galley.newWorkspace();
  const api = await startApi(answer);
  await acme.post('/api/http-tools', {
    name: 'order',
    request: { method: 'GET', url: `${api.url}/order` },
  });
  await acme.post('/api/http-tools', {
    name: 'refund',
    input_schema: AMOUNT,
    request: { method: 'POST', url: `${api.url}/refund`, body: '{args}' },
  });
  const agent = await acme.agent();
  await acme.put(`/api/agents/${agent.id}/tools`, {
    tools: ['http:order', 'http:refund'],
    ...rules,
  });
  const prompt = `Refund ${randomUUID()}`;
  model.on(
    prompt,
    { content: 'One moment.', tool_calls: [['order', {}]] },
    { tool_calls: [['refund', { amount: 500 }]] },
    ({ body }) => `Done: ${body.messages.at(-1).content}`,
  );
  const pending = () =>
    until(async () => (await acme.get('/api/approvals?status=pending')).items[0]);
  const start = async (agent_id = agent.id, prompt_template = prompt) =>
    acme.execute(
      await acme.recipe([{ agent_id, prompt_template }], { execution_config: { retry_delay: 0 } }),
    );
  return { acme, api, agent, prompt, pending, start };
}

/** Kills Galley, and then has ten people approve at once, each with the amount 5. */
async function approveAfterCrash({ acme, pending }) {
  const approval = await pending();
  expect(approval).toMatchObject({
    kind: 'tool_call',
    tool: 'http:refund',
    arguments: { amount: 500 },
  });
  await galley.killAndRestart();
  const approve = (amount) =>
    acme.send('POST', `/api/approvals/${approval.id}/approve`, { arguments: { amount } });
  expect((await approve('five')).body.error.param).toBe('arguments.amount');
  const answers = await Promise.all(Array.from({ length: 10 }, () => approve(5)));
  expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(9).fill(409)]);
  return approval;
}

function expectOneRefundOfFive({ api, prompt }) {
  expect(api.requests.map(({ path, json }) => [path, json])).toEqual([
    ['/order', undefined],
    ['/refund', { amount: 5 }],
  ]);
  expect(model.callsFor(prompt)).toHaveLength(3);
}

const answerOf = (acme, chat, status) =>
  until(async () =>
    (await acme.get(`/api/chats/${chat.id}/messages`)).items.find(
      (message) => message.role === 'assistant' && message.status === status,
    ),
  );

describe('a refund that waits through a crash, and is edited from 500 to 5,', () => {
  it('is sent once by a recipe', async () => {
    const shop = await shopWith();
    const run = await shop.start();
    const waiting = await shop.acme.untilStatus(run, 'waiting');
    expect(waiting.step_results).toMatchObject([
      { status: 'waiting', waiting_for: { type: 'tool_call' }, tool_calls: [{ name: 'order' }] },
    ]);
    await approveAfterCrash(shop);

    const {
      step_results: [step],
      usage,
    } = await shop.acme.outcomeOf(run);
    expectOneRefundOfFive(shop);
    expect(step).toMatchObject({
      attempts: 1,
      output: expect.stringContaining('changed the arguments to {"amount":5}'),
    });
    expect([step.tool_calls[1].arguments, usage.total_tokens]).toEqual(['{"amount":5}', 45]);
  });

  it('is sent once by a chat', async () => {
    const shop = await shopWith();
    const chat = await shop.acme.post('/api/chats', { agent_id: shop.agent.id });
    const events = await (
      await openStream(shop.acme, `/api/chats/${chat.id}/messages`, {
        body: { content: shop.prompt, stream: true },
      })
    ).ended;
    const waiting = await answerOf(shop.acme, chat, 'waiting');
    const { id, chat_id } = await approveAfterCrash(shop);

    const answer = await answerOf(shop.acme, chat, 'completed');
    expectOneRefundOfFive(shop);
    expect([events.at(-2).data.pending_approvals, waiting.pending_approvals, chat_id]).toEqual([
      [id],
      [id],
      chat.id,
    ]);
    expect(answer).toMatchObject({
      content: expect.stringMatching(/^One moment.\n\nDone/),
      usage: { total_tokens: 45 },
    });
    expect((await shop.acme.get('/api/workspaces/current/usage')).total.total_tokens).toBe(45);
    expect(
      await galley.sql('SELECT 1 FROM answer_calls WHERE workspace_id = $1', [shop.acme.id]),
    ).toEqual([]);
  });

  it('is sent once by a background response', async () => {
    const shop = await shopWith();
    const { id } = await shop.acme.post('/v1/responses', {
      model: `agent:${shop.agent.id}`,
      input: shop.prompt,
      background: true,
    });
    expect((await approveAfterCrash(shop)).response_id).toBe(id);

    const response = await until(async () =>
      (({ status, ...rest }) => status === 'completed' && rest)(
        await shop.acme.get(`/v1/responses/${id}`),
      ),
    );
    expectOneRefundOfFive(shop);
    expect(response.usage.total_tokens).toBe(45);
  });

  it('is sent once by an agent that another agent asks', async () => {
    const shop = await shopWith();
    const boss = await shop.acme.agent({ tools: [`agent:${shop.agent.id}`] });
    model.on(
      'Delegate',
      { tool_calls: [[`ask_agent_${shop.agent.id}`, { input: shop.prompt }]] },
      'Delegated',
    );
    const run = await shop.start(boss.id, 'Delegate');
    await approveAfterCrash(shop);

    expect((await shop.acme.outcomeOf(run)).output_data.final_output).toBe('Delegated');
    expectOneRefundOfFive(shop);
  });
});

describe('a call that is not approved', () => {
  it('goes back to the model as refused, with who refused it and why', async () => {
    const { acme, api, start } = await shopWith();
    const run = await start();
    await untilAsked(acme, run);
    await acme.post(`${pathOf(run)}/reject`, { comment: 'Too much' });

    expect((await acme.outcomeOf(run)).output_data.final_output).toMatch(
      /not made, because .+ rejected it: Too much/,
    );
    expect(api.to('/refund')).toEqual([]);
  });

  it('goes back to the model, and not to a person, if its arguments miss the schema', async () => {
    const { acme, prompt, start } = await shopWith();
    model.on(prompt, { tool_calls: [['refund', { amount: 'all' }]] }, 'Sorry');

    expect((await acme.outcomeOf(await start())).step_results[0].tool_calls[0].error).toBe(
      'arguments.amount must be number.',
    );
    expect((await acme.get('/api/approvals')).total).toBe(0);
  });

  it('stays unsent even if its rule is lifted while it waits', async () => {
    const { acme, api, agent, start } = await shopWith();
    const run = await start();
    await untilAsked(acme, run);
    await acme.put(`/api/agents/${agent.id}/tools`, {
      tools: ['http:order', 'http:refund'],
      requires_approval: [],
    });

    expect((await acme.post(`${pathOf(run)}/reject?wait=50`)).status).toBe('completed');
    expect(api.to('/refund')).toEqual([]);
  });

  it('is refused when its time runs out, in a run and in a chat', async () => {
    const rules = { requires_approval: ['http:refund'], approval_timeout_seconds: 1 };
    const [inRun, inChat] = [await shopWith(rules), await shopWith(rules)];
    const run = await inRun.start();
    const chat = await inChat.acme.post('/api/chats', { agent_id: inChat.agent.id });
    await inChat.acme.post(`/api/chats/${chat.id}/messages`, { content: inChat.prompt });

    expect((await inRun.acme.outcomeOf(run)).output_data.final_output).toContain(
      'nobody approved it in time',
    );
    expect((await answerOf(inChat.acme, chat, 'completed')).content).toContain(
      'nobody approved it in time',
    );
    expect([...inRun.api.to('/refund'), ...inChat.api.to('/refund')]).toEqual([]);
  });

  it('is refused with the cause where nothing can wait', async () => {
    const { acme, api, agent, prompt } = await shopWith();
    const { choices } = await acme.post('/v1/chat/completions', {
      model: `agent:${agent.id}`,
      messages: [{ role: 'user', content: prompt }],
    });

    expect(choices[0].message.content).toContain('this request cannot wait');
    expect(api.to('/refund')).toEqual([]);
  });

  it.each([
    [
      'run is cancelled',
      async ({ acme, start }) => start().then((run) => () => acme.post(`${pathOf(run)}/cancel`)),
      409,
    ],
    [
      'response is cancelled',
      async ({ acme, agent, prompt }) => {
        const { id } = await acme.post('/v1/responses', {
          model: `agent:${agent.id}`,
          input: prompt,
          background: true,
        });
        return () => acme.post(`/v1/responses/${id}/cancel`);
      },
      409,
    ],
    [
      'chat is deleted',
      async ({ acme, agent, prompt }) => {
        const { id } = await acme.post('/api/chats', { agent_id: agent.id });
        await acme.post(`/api/chats/${id}/messages`, { content: prompt });
        return () => acme.delete(`/api/chats/${id}`);
      },
      404,
    ],
  ])('leaves the inbox when its %s', async (_name, begin, status) => {
    const shop = await shopWith();
    const end = await begin(shop);
    const { id } = await shop.pending();
    await end();

    expect((await shop.acme.get('/api/approvals?status=pending')).total).toBe(0);
    expect((await shop.acme.send('POST', `/api/approvals/${id}/approve`, {})).status).toBe(status);
  });
});

describe('an approved call in a chat', () => {
  async function waitingChat(...afterRefund) {
    const shop = await shopWith();
    model.on(shop.prompt, { tool_calls: [['refund', { amount: 5 }]] }, ...afterRefund);
    const chat = await shop.acme.post('/api/chats', { agent_id: shop.agent.id });
    const { pending_approvals } = await shop.acme.post(`/api/chats/${chat.id}/messages`, {
      content: shop.prompt,
    });
    return {
      ...shop,
      chat,
      approve: () => shop.acme.post(`/api/approvals/${pending_approvals[0]}/approve`),
    };
  }

  it("waits for a paused agent, and outlasts a model's failure", async () => {
    const { acme, api, agent, chat, approve } = await waitingChat({ status: 500 }, 'Refunded');
    await acme.put(`/api/agents/${agent.id}`, { status: 'paused' });
    await approve();
    await until(async () => !(await answerOf(acme, chat, 'waiting')).pending_approvals);
    await acme.put(`/api/agents/${agent.id}`, { status: 'active' });

    expect((await answerOf(acme, chat, 'completed')).content).toBe('Refunded');
    expect(api.to('/refund')).toHaveLength(1);
  });

  it('is known to the next answer if its own one fails', async () => {
    const { acme, chat, approve } = await waitingChat({ status: 400 });
    await approve();
    await answerOf(acme, chat, 'failed');
    await acme.post(`/api/chats/${chat.id}/messages`, { content: 'Did it work?' });

    expect(model.callsFor('Did it work?')[0].body.messages.at(-2).content).toContain(
      '"type":"refund","input":{"amount":5}',
    );
  });
});

describe('the rules of an agent', () => {
  it('stay when its tools are set without them, and reach one tool of an MCP server', async () => {
    const { acme, agent, start, pending } = await shopWith();
    const crm = await startToolServer({ find: () => 'found', erase: () => 'erased' });
    try {
      await acme.post('/api/mcp-servers', { name: 'crm', url: crm.url });
      await acme.put(`/api/agents/${agent.id}/tools`, {
        tools: ['mcp:crm'],
        requires_approval: ['mcp:crm/erase'],
      });
      expect(
        (await acme.put(`/api/agents/${agent.id}/tools`, { tools: ['mcp:crm'] })).requires_approval,
      ).toEqual(['mcp:crm/erase']);
      expect(
        (
          await acme.refusal('PUT', `/api/agents/${agent.id}/tools`, {
            tools: [],
            requires_approval: ['refund'],
          })
        ).param,
      ).toBe('requires_approval[0]');
      model.on(
        'Tidy',
        {
          tool_calls: [
            ['crm__find', {}],
            ['crm__erase', {}],
          ],
        },
        'Tidied',
      );
      const run = await start(agent.id, 'Tidy');

      expect((await pending()).tool).toBe('mcp:crm/erase');
      await acme.post(`${pathOf(run)}/approve`);
      await acme.outcomeOf(run);
      const calls = [...crm.callsOf('find'), ...crm.callsOf('erase')];
      expect(calls).toHaveLength(2);
      expect(new Set(calls.map(({ _meta }) => _meta.idempotencyKey)).size).toBe(2);
    } finally {
      await crm.stop();
    }
  });

  it('with at_most_once, fail the step and send nothing again after a crash in the call', async () => {
    const { acme, api, start } = await shopWith({ at_most_once: ['http:refund'] }, ({ path }) =>
      path === '/refund' ? never() : {},
    );
    const run = await start();
    await api.untilSent('/refund');
    await galley.killAndRestart();

    expect((await acme.outcomeOf(run)).error_code).toBe('outcome_unknown');
    expect(api.to('/refund')).toHaveLength(1);
  });
});

it('a background response repeats no finished call after a crash, and keeps the key of the one in flight', async () => {
  let isFirst = true;
  const shop = await shopWith({}, ({ path }) =>
    path === '/refund' && isFirst ? ((isFirst = false), never()) : reply(200, {}),
  );
  const { id } = await shop.acme.post('/v1/responses', {
    model: `agent:${shop.agent.id}`,
    input: shop.prompt,
    background: true,
  });
  await shop.api.untilSent('/refund');
  await galley.killAndRestart();
  await until(async () => (await shop.acme.get(`/v1/responses/${id}`)).status === 'completed');

  const [first, second] = shop.api.to('/refund');
  expect([shop.api.to('/order').length, model.callsFor(shop.prompt).length, second.key]).toEqual([
    1,
    3,
    first.key,
  ]);
  expect((await shop.acme.get('/api/workspaces/current/usage')).total.total_tokens).toBe(45);
});
