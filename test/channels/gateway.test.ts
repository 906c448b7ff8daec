import { once } from 'node:events';
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { toFile } from 'openai';
import { afterAll, beforeEach, describe, expect, it } from 'vitest';
import { all, clientOf, failureOf, mismatchesOf } from '../support/openai.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { VectorModels } from '../support/vector-models.js';

const vectors = await VectorModels.start();
let acme, galley, model, openai;
withGalley(
  (stack) => {
    ({ acme, galley, model } = stack);
  },
  { ...vectors.env.embedding, GALLEY_LEASE_SECONDS: '2' },
);
// A restart changes Galley's port.
beforeEach(() => void (openai = clientOf(acme)));
afterAll(() => vectors.stop());

const asking = (content, fields = {}) => ({
  model: 'test-model',
  messages: [{ role: 'user', content }],
  ...fields,
});
const lastSent = (prompt) => model.callsFor(prompt).at(-1).body;
const parameters = {
  type: 'object',
  properties: { city: { type: 'string' } },
  required: ['city'],
  additionalProperties: false,
};
const WEATHER = { name: 'weather', parameters, strict: true };
const TWO_CALLS = { tool_calls: ['Köln', '東京'].map((city) => ['weather', { city }]) };

/** The answers that the tests got. Compiling is slow, so all are checked together at the end. */
const samples = [];
const shaped = (type, value) => {
  samples.push(...[value].flat().map((one) => [type, structuredClone(one)]));
  return value;
};
afterAll(() => expect(mismatchesOf(samples), "answers that miss OpenAI's types").toEqual([]));

describe('chat completions', () => {
  it('pass unknown fields both ways, and keep what is for Galley', async () => {
    const logprobs = {
      content: [{ token: 'Hi', logprob: -1, bytes: [72], top_logprobs: [] }],
      refusal: null,
    };
    const choices = [
      { index: 0, message: { role: 'assistant', content: 'Hi' }, logprobs, finish_reason: 'stop' },
    ];
    model.on('Pass', { status: 200, body: { choices, timings: 7 } });
    const fields = { logprobs: true, top_logprobs: 2, reasoning_effort: 'low', top_k: 40 };

    const answer = await openai.chat.completions.create(
      asking('Pass', { ...fields, service_tier: 'flex', metadata: { a: 'b' } }),
    );

    expect(lastSent('Pass')).toEqual(asking('Pass', fields));
    expect(shaped('ChatCompletion', answer)).toMatchObject({
      choices,
      timings: 7,
      service_tier: 'default',
    });
  });

  it("let the client's helpers assemble interleaved calls, late usage and structured output", async () => {
    model.on('Weather', TWO_CALLS);
    model.on('City', '{"city": "Oslo"}');
    const tools = [{ type: 'function', function: WEATHER }];
    const stream = openai.chat.completions.stream(
      asking('Weather', { tools, stream_options: { include_usage: true } }),
    );
    stream.on('chunk', (chunk) => shaped('ChatCompletionChunk', chunk));
    const response_format = {
      type: 'json_schema',
      json_schema: { name: 'city', schema: parameters },
    };

    const { choices, usage } = await stream.finalChatCompletion();
    const parsed = await openai.chat.completions.parse(asking('City', { response_format }));
    const plain = await all(openai.chat.completions.create(asking('Plain', { stream: true })));

    expect(
      choices[0].message.tool_calls.map((call) => call.function.parsed_arguments.city),
    ).toEqual(['Köln', '東京']);
    expect(usage.total_tokens).toBe(15);
    expect(parsed.choices[0].message.parsed).toEqual({ city: 'Oslo' });
    expect(plain.every((chunk) => chunk.choices.length === 1 && !chunk.usage)).toBe(true);
  });

  it('are stored when asked, and can be paged, filtered, changed and deleted', async () => {
    const { completions } = clientOf(await galley.newWorkspace()).chat;
    const first = await completions.create(asking('a', { store: true, metadata: { team: 'red' } }));
    await completions.create(asking('not kept'));
    await all(completions.create(asking('b', { store: true, stream: true })));
    await completions.create(asking('c', { store: true }));
    const textsOf = async (query) =>
      (await all(completions.list(query))).map(({ choices }) => choices[0].message.content);

    expect(await textsOf({ limit: 1 })).toEqual(['re: a', 're: b', 're: c']);
    expect(await textsOf({ metadata: { team: 'red' }, model: 'test-model' })).toEqual(['re: a']);
    await completions.update(first.id, { metadata: { team: 'blue' } });
    expect(await completions.retrieve(first.id)).toEqual({ ...first, metadata: { team: 'blue' } });
    expect(await all(completions.messages.list(first.id))).toMatchObject([
      { role: 'user', content: 'a' },
    ]);
    for await (const { id } of completions.list({ limit: 1 }))
      shaped('ChatCompletionDeleted', await completions.delete(id));
    expect(await textsOf()).toEqual([]);
    expect(await failureOf(completions.retrieve(first.id))).toEqual([404, 'completion_not_found']);
  });

  it("bring an agent's persona and documents, beside the client's tools", async () => {
    await acme.document('trips.md', 'The team flies to Köln.');
    await acme.agent({
      name: 'Travel desk',
      persona: 'You plan trips.',
      tools: ['search_documents'],
    });
    model.on(
      'Trip',
      { tool_calls: [['search_documents', { query: 'team flies' }]] },
      TWO_CALLS,
      'Sunny.',
    );
    const asked = [];
    const tools = [
      {
        type: 'function',
        function: { ...WEATHER, parse: JSON.parse, function: ({ city }) => asked.push(city) },
      },
    ];

    const runner = openai.chat.completions.runTools(
      asking('Trip', { model: 'agent:Travel desk', tools, stream: true, top_p: 0.5 }),
    );

    expect([await runner.finalContent(), asked]).toEqual(['Sunny.', ['Köln', '東京']]);
    expect(model.callsFor('Trip')[1].body).toMatchObject({
      top_p: 0.5,
      messages: [
        { content: 'You plan trips.' },
        {},
        {},
        { content: expect.stringContaining('flies to') },
      ],
    });
    const models = shaped('Model', await all(openai.models.list())).map(({ id }) => id);
    expect(models).toEqual(expect.arrayContaining(['test-model', 'embed-1', 'agent:Travel desk']));
    expect((await openai.models.retrieve('agent:Travel desk')).owned_by).toBe('workspace');
    const offline = await openai.chat.completions.create(
      asking('The sky is blue.', { model: 'offline' }),
    );
    expect(shaped('ChatCompletion', offline).model).toBe('offline');
  });

  it.each([
    [{ messages: [] }, undefined, [400, 'invalid_request']],
    [{ top_logprobs: 2 }, undefined, [400, 'invalid_request']],
    [{ reasoning_effort: 'LOW' }, undefined, [400, 'invalid_request']],
    [{ max_tokens: 0 }, undefined, [400, 'invalid_request']],
    [{ model: 'agent:Nobody' }, undefined, [404, 'model_not_found']],
    [{}, 400, [400, 'invalid_request']],
    [{}, 404, [404, 'model_not_found']],
    [{}, 429, [429, 'capacity_exceeded']],
    [{ stream: true }, 500, [503, 'backend_unavailable']],
  ])('refuse %j, when the provider says %s, with %j', async (fields, status, expected) => {
    model.on('Refuse', status ? { status } : 'It should not have been asked.');

    expect(await failureOf(openai.chat.completions.create(asking('Refuse', fields)))).toEqual(
      expected,
    );
  });

  it('refuse a stream that holds nothing, and count a call whose provider does not', async () => {
    const shop = await galley.newWorkspace();
    const { completions } = clientOf(shop).chat;
    model.on('Hollow', {
      status: 200,
      headers: { 'content-type': 'text/event-stream' },
      body: 'data: [DONE]\n\n',
    });
    model.on('Uncounted', { status: 200, body: { choices: [{ message: { content: 'Free?' } }] } });

    expect(await failureOf(completions.create(asking('Hollow', { stream: true })))).toEqual([
      503,
      'backend_unavailable',
    ]);
    await completions.create(asking('Uncounted'));
    expect(
      await galley.sqlIn(shop, 'SELECT FROM usage_by_day WHERE completion_tokens > 0'),
    ).toHaveLength(1);
  });

  it('abort the call when the client leaves, and record what it used', async () => {
    const shop = await galley.newWorkspace();
    model.on('Leave', { content: 'So far', midway: () => new Promise(() => {}) });

    for await (const chunk of await clientOf(shop).chat.completions.create(
      asking('Leave', { stream: true }),
    )) {
      if (chunk.choices[0].delta.content) break;
    }

    await until(() => model.callsFor('Leave')[0].aborted);
    await until(
      async () =>
        (await galley.sqlIn(shop, 'SELECT FROM usage_by_day WHERE completion_tokens > 0')).length,
    );
  });

  it('slow the provider down to the pace of the reader', async () => {
    const chunk = `data: ${JSON.stringify({ choices: [{ index: 0, delta: { content: 'x'.repeat(2 ** 16) } }] })}\n\n`;
    let written = 0;
    const midway = async (response) => {
      for (; written < 3000; written++) if (!response.write(chunk)) await once(response, 'drain');
    };
    model.on('Flood', { content: 'x', midway });
    const call = request(`${galley.url}/v1/chat/completions`, {
      method: 'POST',
      headers: { authorization: `Bearer ${acme.key}` },
    });
    const [answer] = await once(
      call.end(JSON.stringify(asking('Flood', { stream: true }))),
      'response',
    );

    const stalledAt = await until(async () => {
      const before = written;
      await sleep(400);
      return written === before && written;
    });
    expect(stalledAt).toBeLessThan(1000);
    answer.resume();
    await until(() => written > stalledAt);
    answer.destroy();
  });
});

it('gives embeddings in the encoding that the client asks for', async () => {
  const request = { model: 'embed-1', input: ['one fish', 'two fish'] };
  const floats = shaped(
    'CreateEmbeddingResponse',
    await openai.embeddings.create({ ...request, encoding_format: 'float' }),
  );

  const decoded = await openai.embeddings.create(request);

  expect(floats.data.map(({ embedding }) => embedding)).toEqual(
    request.input.map((text) => vectors.vectorOf(text)),
  );
  expect([...decoded.data[1].embedding]).toEqual(floats.data[1].embedding.map(Math.fround));
});

describe('responses', () => {
  const respond = (input, fields = {}) =>
    openai.responses.create({ model: 'test-model', input, ...fields });
  const ended = (id) =>
    until(async () => {
      const response = await openai.responses.retrieve(id);
      return !['queued', 'in_progress'].includes(response.status) && response;
    });

  it('stream the sequence of events, and chain through function calls', async () => {
    model.on('Forecast', { content: 'Checking.', ...TWO_CALLS }, 'Sunny.');
    const tools = [{ type: 'function', ...WEATHER }];
    const stream = openai.responses.stream({
      model: 'test-model',
      input: 'Forecast',
      instructions: 'Only now.',
      tools,
    });
    const events = [];
    stream.on('event', (event) => events.push(structuredClone(event)));
    const first = await stream.finalResponse();

    const outputs = first.output
      .slice(1)
      .map(({ call_id }) => ({ type: 'function_call_output', call_id, output: '20' }));
    const second = shaped(
      'Responses.Response',
      await respond(outputs, { previous_response_id: first.id, tools }),
    );

    expect([
      ...new Set(shaped('Responses.ResponseStreamEvent', events).map(({ type }) => type.slice(9))),
    ]).toEqual([
      ...[
        'created',
        'in_progress',
        'output_item.added',
        'content_part.added',
        'output_text.delta',
        'output_text.done',
      ],
      ...[
        'content_part.done',
        'output_item.done',
        'function_call_arguments.delta',
        'function_call_arguments.done',
        'completed',
      ],
    ]);
    expect(events.map((event) => event.sequence_number)).toEqual(events.map((_, index) => index));
    expect(first.output.slice(1).map((call) => call.parsed_arguments.city)).toEqual([
      'Köln',
      '東京',
    ]);
    expect(second).toMatchObject({ output_text: 'Sunny.', usage: { total_tokens: 15 } });
    expect(lastSent('Forecast').messages.map(({ role }) => role)).toEqual([
      'user',
      'assistant',
      'tool',
      'tool',
    ]);
    const items = await all(
      openai.responses.inputItems.list(second.id, { limit: 1, order: 'asc' }),
    );
    expect(shaped('Responses.ResponseItem', items)).toMatchObject(outputs);
    expect((await acme.get('/v1/responses?limit=1')).first_id).toBe(second.id);
    await openai.responses.delete(first.id);
    expect(await failureOf(respond('x', { previous_response_id: second.id }))).toEqual([
      404,
      'response_not_found',
    ]);
  });

  it('translate their settings, and say when they are cut short', async () => {
    model.on('Parse', '{"city": "Oslo"}');
    model.on('Long', { content: 'Once upon', finish_reason: 'length' });
    const format = { type: 'json_schema', name: 'city', schema: parameters };
    const history = [
      { role: 'user', content: 'old '.repeat(20_000) },
      { role: 'assistant', content: 'Yes.' },
    ];

    const parsed = await openai.responses.parse({
      model: 'test-model',
      input: 'Parse',
      text: { format },
      reasoning: { effort: 'high' },
      store: false,
    });
    const cut = await respond([...history, { role: 'user', content: 'Long' }], {
      max_output_tokens: 2,
      truncation: 'auto',
    });

    expect(parsed.output_parsed).toEqual({ city: 'Oslo' });
    expect(lastSent('Parse')).toMatchObject({
      reasoning_effort: 'high',
      response_format: { json_schema: { schema: parameters } },
    });
    expect(await failureOf(openai.responses.retrieve(parsed.id))).toEqual([
      404,
      'response_not_found',
    ]);
    expect(lastSent('Long')).toEqual(asking('Long', { max_tokens: 2 }));
    expect(cut).toMatchObject({
      status: 'incomplete',
      incomplete_details: { reason: 'max_output_tokens' },
    });
    model.on('Newer', ({ body }) =>
      body.max_tokens
        ? { status: 400, body: { error: { message: 'Use max_completion_tokens.' } } }
        : 'OK',
    );
    await respond('Newer', { model: 'reasoner', max_output_tokens: 9 });
    expect(lastSent('Newer').max_completion_tokens).toBe(9);
    expect(await failureOf(respond('x', { tools: [{ type: 'web_search' }] }))).toEqual([
      400,
      'invalid_request',
    ]);
  });

  it("search the workspace's documents", async () => {
    await acme.document('shards.md', 'Shards are chosen by hash.');
    model.on('Shards', { tool_calls: [['file_search', { query: 'shards' }]] }, 'By hash.');

    const events = await all(
      respond('Shards', {
        tools: [{ type: 'file_search', vector_store_ids: ['documents'] }],
        include: ['file_search_call.results'],
        stream: true,
      }),
    );

    expect(shaped('Responses.ResponseStreamEvent', events).map(({ type }) => type)).toContain(
      'response.file_search_call.searching',
    );
    const { output, usage } = events.at(-1).response;
    expect(output).toMatchObject([
      { queries: ['shards'], status: 'completed' },
      { content: [{ text: 'By hash.' }] },
    ]);
    expect([output[0].results[0].text, usage.total_tokens]).toEqual([
      'Shards are chosen by hash.',
      30,
    ]);
  });

  it('keep what they had when the provider breaks off', async () => {
    model.on('Snap', { content: 'Half', midway: (response) => void response.end() });
    const stream = openai.responses.stream({ model: 'test-model', input: 'Snap' });
    const failed = stream.emitted('response.failed');

    expect((await failureOf(stream.done()))[1]).toBe('backend_unavailable');
    expect(await openai.responses.retrieve((await failed).response.id)).toMatchObject({
      status: 'failed',
      output_text: 'Half',
    });
  });

  it('run in the background, and can be followed or cancelled', async () => {
    const release = model.hold('Later');
    const [kept, dropped] = await Promise.all(
      ['Later 1', 'Later 2'].map((input) => respond(input, { background: true })),
    );
    await model.untilCalled('Later', 2);
    const following = openai.responses.stream({ response_id: kept.id }).finalResponse();

    expect(await failureOf(respond('x', { previous_response_id: kept.id }))).toEqual([
      409,
      'invalid_state',
    ]);
    expect((await openai.responses.cancel(dropped.id)).status).toBe('cancelled');
    await until(() => model.callsFor('Later 2')[0].aborted);
    release();

    expect([kept.status, (await ended(kept.id)).output_text]).toEqual(['queued', 're: Later 1']);
    expect((await following).output[0].content[0].text).toBe('re: Later 1');
    expect(await failureOf(openai.responses.cancel(kept.id))).toEqual([409, 'invalid_state']);
  });
});

describe('batches', () => {
  // A workspace for each test, so that its lists hold only that test's batches and files.
  let acme, openai;
  beforeEach(async () => {
    acme = await galley.newWorkspace();
    openai = clientOf(acme);
  });
  const linesFor = (bodies, url = '/v1/chat/completions') =>
    bodies.map((body, index) =>
      JSON.stringify({ custom_id: `r${index}`, method: 'POST', url, body }),
    );
  async function start(content, endpoint = '/v1/chat/completions') {
    const file = await openai.files.create({
      file: await toFile(Buffer.from(content), 'in.jsonl'),
      purpose: 'batch',
    });
    shaped('FileObject', file);
    return shaped(
      'Batch',
      await openai.batches.create({ input_file_id: file.id, endpoint, completion_window: '24h' }),
    );
  }
  async function outcomeOf({ id }) {
    const batch = await until(async () => {
      const now = await openai.batches.retrieve(id);
      return ['completed', 'failed', 'cancelled', 'expired'].includes(now.status) && now;
    });
    const read = async (file) =>
      file
        ? (await (await openai.files.content(file)).text())
            .trim()
            .split('\n')
            .map((line) => JSON.parse(line))
        : [];
    return {
      ...shaped('Batch', batch),
      results: await read(batch.output_file_id),
      failures: await read(batch.error_file_id),
    };
  }

  it('run chat, embeddings and responses, from files saved on Windows', async () => {
    const windows = (lines) => `\ufeff${lines.join('\r\n')}\r\n\r\n`;
    const ansi = Buffer.from(
      linesFor([{ model: 'test-model', input: 'Schöne Grüße aus Köln' }], '/v1/responses')[0],
      'latin1',
    );
    model.on('Flaky', { status: 503 }, 'Second time.');
    const [chat, embedding, responses] = await Promise.all(
      [
        start(windows(linesFor([asking('Grüße'), { model: 'test-model' }, asking('Flaky')]))),
        start(
          Buffer.from(
            windows(linesFor([{ model: 'embed-1', input: 'fish' }], '/v1/embeddings')),
            'utf16le',
          ),
          '/v1/embeddings',
        ),
        start(ansi, '/v1/responses'),
      ].map(async (batch) => outcomeOf(await batch)),
    );

    expect(chat).toMatchObject({
      status: 'completed',
      request_counts: { total: 3, completed: 2, failed: 1 },
    });
    expect(chat.results.map(({ response }) => response.body.choices[0].message.content)).toEqual([
      're: Grüße',
      'Second time.',
    ]);
    expect(chat.failures).toMatchObject([
      { custom_id: 'r1', error: { message: 'messages is required.' } },
    ]);
    expect(embedding.results[0].response.body.data[0].embedding).toEqual(vectors.vectorOf('fish'));
    expect(responses.results[0].response.body.output[0].content[0].text).toBe(
      're: Schöne Grüße aus Köln',
    );
    expect(await all(openai.batches.list({ limit: 1 }))).toHaveLength(3);
    expect(await all(openai.files.list({ purpose: 'batch_output', limit: 1 }))).toHaveLength(4);
    shaped('FileDeleted', await openai.files.delete(chat.input_file_id));
    expect(await failureOf(openai.files.retrieve(chat.input_file_id))).toEqual([404, 'not_found']);
  });

  it('do not start an agent over once it has used a tool', async () => {
    const { id } = await acme.agent({ tools: ['search_documents'] });
    model.on('Midway', { tool_calls: [['search_documents', { query: 'x' }]] }, { status: 429 });

    const { failures } = await outcomeOf(
      await start(linesFor([asking('Midway', { model: `agent:${id}` })])[0]),
    );

    expect([failures[0].error.code, model.callsFor('Midway').length]).toEqual([
      'capacity_exceeded',
      2,
    ]);
  });

  it('name each bad line, and then run none', async () => {
    const [good] = linesFor([asking('Never')]);
    const other = good.replace('r0', 'r9').replace('chat/completions', 'embeddings');

    const { status, errors } = await outcomeOf(
      await start([good, '', '{oops', good, other].join('\n')),
    );

    expect([status, errors.data.map(({ line, code }) => [line, code])]).toEqual([
      'failed',
      [
        [3, 'invalid_json_line'],
        [4, 'duplicate_custom_id'],
        [5, 'mismatched_url'],
      ],
    ]);
    expect(model.callsFor('Never')).toEqual([]);
  });

  it.each([
    ['cancelled', (id) => openai.batches.cancel(id)],
    ['expired', (id) => galley.sql('UPDATE batches SET deadline = now() WHERE id = $1', [id])],
  ])('keep the lines in flight when they are %s', async (ending, end) => {
    const release = model.hold(ending);
    const batch = await start(linesFor(Array(20).fill(asking(ending))).join('\n'));
    await model.untilCalled(ending, 16);
    await end(batch.id);
    await sleep(300);
    release();

    const { status, results, failures } = await outcomeOf(batch);
    expect([status, results.length, failures.length, failures[0].error.code]).toEqual([
      ending,
      16,
      4,
      `batch_${ending}`,
    ]);
  });

  it('pay for no finished line again after kill -9', async () => {
    const release = model.hold('Stuck');
    const batch = await start(
      linesFor([...Array(30).fill(asking('Quick')), asking('Stuck')]).join('\n'),
    );
    const waiting = await openai.responses.create({
      model: 'test-model',
      input: 'Stuck too',
      background: true,
    });
    await until(
      async () => (await openai.batches.retrieve(batch.id)).request_counts.completed === 30,
    );

    await galley.killAndRestart();
    openai = clientOf(acme);
    release();

    expect((await outcomeOf(batch)).results.map(({ custom_id }) => custom_id)).toEqual(
      Array.from({ length: 31 }, (_, index) => `r${index}`),
    );
    expect(model.callsFor('Quick')).toHaveLength(30);
    await until(async () => (await openai.responses.retrieve(waiting.id)).status === 'completed');
  });
});

it("answers in the shapes of OpenAI's API description", async () => {
  const own = ['ChatCompletion', await openai.chat.completions.create(asking('Shaped'))];
  const wrong = ['Batch', { id: 'batch_1', object: 'batch' }];

  expect(mismatchesOf([own, wrong])).toEqual([expect.stringContaining('batch_1')]);
});
