import { request } from 'node:http';
import { Client } from '@modelcontextprotocol/sdk/client/index.js';
import { StreamableHTTPClientTransport } from '@modelcontextprotocol/sdk/client/streamableHttp.js';
import { createCanvas, loadImage } from '@napi-rs/canvas';
import { Upload } from 'tus-js-client';
import { describe, expect, it, onTestFinished } from 'vitest';
import { openStream } from '../support/event-stream.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

let acme, galley, model;
withGalley((stack) => ({ acme, galley, model } = stack), {
  GALLEY_CHAT_FILES: '3',
  GALLEY_CHAT_FILE_MB: '4',
  GALLEY_CHAT_FILE_CHARACTERS: '5000',
});

async function newChat(agentFields = {}) {
  const agent = await acme.agent(agentFields);
  const { id } = await acme.post('/api/chats', { agent_id: agent.id });
  const path = `/api/chats/${id}`;
  const say = (content, fields = {}) => acme.post(`${path}/messages`, { content, ...fields });
  const stream = (content, fields = {}) =>
    openStream(acme, `${path}/messages`, { body: { content, stream: true, ...fields } });
  const messages = async (query = '') => (await acme.get(`${path}/messages${query}`)).items;
  const files = () =>
    until(async () => {
      const { documents } = await acme.get(`/chat/api/${id}/documents`);
      return documents.every(({ status }) => status !== 'processing') && documents;
    });
  const attach = (name, content) => {
    const form = new FormData();
    form.set('file', new Blob([content]), name);
    return acme.send('POST', `${path}/documents`, form);
  };
  return { id, agent, path, say, stream, messages, files, attach };
}

const sentFor = (prompt) =>
  model
    .callsFor(prompt)
    .at(-1)
    .body.messages.map(({ content }) => content);

function rebuilt(events) {
  const reply = { steps: [], message: '', sources: [], follow_up_questions: [] };
  for (const { data } of events.slice(0, -1)) {
    if (data.type === 'message') reply.message += data.content;
    else reply[data.type] = data[data.type];
  }
  return reply;
}

it('streams the same reply that it sends whole, however the provider cuts it up', async () => {
  await acme.document('hours.md', '# Hours\n\nThe café opens at nine.');
  const searches = [{ query: 'café 營業 🕘' }, { query: 'opens' }].map((args) => [
    'search_documents',
    args,
  ]);
  const turns = [{ content: 'I’ll look.', tool_calls: searches }, 'At 九 o’clock, 🕘🕘🕘!'];
  model.on('When', ...turns, ...turns);
  model.on('Question: When', '```json\n["And on Sundays?"]\n```');
  const chat = await newChat({ tools: ['search_documents'] });
  const fields = { include_follow_ups: true, parent_id: null };

  const whole = await chat.say('When?', fields);
  const events = await (await chat.stream('When?', fields)).ended;

  expect(whole).toMatchObject({
    message: 'I’ll look.\n\nAt 九 o’clock, 🕘🕘🕘!',
    steps: [{}, { actions: [{ input: { query: 'café 營業 🕘' } }, { input: { query: 'opens' } }] }],
    sources: [{ title: 'hours.md' }],
    follow_up_questions: ['And on Sundays?'],
  });
  expect(rebuilt(events)).toEqual(whole);
  expect(events.slice(-3).map(({ data }) => data.type ?? data)).toEqual([
    'sources',
    'follow_up_questions',
    '[DONE]',
  ]);
  expect(events.every(({ data }) => (data.content ?? '').isWellFormed())).toBe(true);
  const [, first, , second] = await chat.messages();
  expect([first.usage.total_tokens, second.usage.total_tokens]).toEqual([45, 45]);
});

it("streams an agent's direct answer", async () => {
  const path = `/api/agents/${(await acme.agent()).id}/execute`;

  const events = await (
    await openStream(acme, path, { body: { input: 'Direct', stream: true } })
  ).ended;

  expect(rebuilt(events).message).toBe('re: Direct');
  expect(events.at(-2).data).toEqual({
    type: 'result',
    ...(await acme.post(path, { input: 'Direct' })),
  });
});

it('goes on past the first message with an agent that has tools', async () => {
  const chat = await newChat({ tools: ['search_documents'] });
  await chat.say('Tooled one');

  expect((await chat.say('Tooled two')).message).toBe('re: Tooled two');
});

it('sends each branch its own history, trimmed to the window', async () => {
  const chat = await newChat({ model: { context_window: 400 } });
  await chat.say('one');
  await chat.say('two');
  const [, firstAnswer] = await chat.messages();

  await chat.say('fork', { parent_id: firstAnswer.id });
  expect(sentFor('fork')).toEqual(['one', 're: one', 'fork']);
  const leaf = (await chat.messages()).at(-1);
  expect((await chat.messages(`?branch=${leaf.id}`)).map(({ content }) => content)).toEqual([
    'one',
    're: one',
    'fork',
    're: fork',
  ]);

  const long = 'long '.repeat(110);
  await chat.say(long);
  await chat.say('last');
  expect(sentFor('last')).toEqual([long, `re: ${long}`, 'last']);
  const elsewhere = await newChat();
  await expect(elsewhere.say('x', { parent_id: leaf.id })).rejects.toThrow('parent_id must be');
});

it('aborts the call when the client hangs up, and keeps what was written', async () => {
  model.on('Leave', { content: 'So far, so good', midway: () => new Promise(() => {}) });
  const chat = await newChat();
  const { events, close } = await chat.stream('Leave');
  await until(() => rebuilt([...events, {}]).message.endsWith('good'));

  close();

  await until(() => model.callsFor('Leave')[0].aborted);
  const answer = await until(async () =>
    (await chat.messages()).find(({ status }) => status === 'interrupted'),
  );
  expect(answer.content).toBe('So far, so good');
  expect(answer.usage.completion_tokens).toBeGreaterThan(0);
});

it('reports a failure in the stream, and falls back only before the first word', async () => {
  model.on('Break', { content: 'Half', midway: (response) => void response.end() });
  model.on('Refuse', { status: 503 }, 'The fallback.');
  const chat = await newChat({ model: { fallback_models: ['spare'] } });

  const events = await (await chat.stream('Break')).ended;

  expect(events.slice(-2).map(({ data }) => data)).toMatchObject([
    { type: 'error', error: { code: 'model_error' } },
    '[DONE]',
  ]);
  expect(model.callsFor('Break')).toHaveLength(1);
  expect((await chat.messages())[1]).toMatchObject({ status: 'failed', content: 'Half' });
  expect(rebuilt(await (await chat.stream('Refuse')).ended).message).toBe('The fallback.');
});

it('lets the router pick, and stays with that agent', async () => {
  const shop = await galley.newWorkspace();
  await shop.agent({ description: 'Tracks parcels.' });
  const billing = await shop.agent({ description: 'Explains invoices.' });
  const { id } = await shop.post('/api/chats');

  for (const content of ['About my invoice', 'And why?']) {
    const { headers } = await shop.send('POST', `/api/chats/${id}/messages`, { content });
    expect(headers.get('x-agent-id')).toBe(String(billing.id));
  }
  expect((await shop.get(`/api/chats/${id}`)).title).toBe('About my invoice');
});

describe("a chat's files", () => {
  it('are given whole when small, and are read page by page when not', async () => {
    const chat = await newChat({ tools: ['search_documents'] });
    const long = Array.from({ length: 900 }, (_, n) => `Clause ${n} holds for everyone.\n\n`).join(
      '',
    );
    await chat.attach('minutes.txt', 'We chose the blue van.');
    await chat.attach('terms.txt', long);
    const { id } = await acme.document('terms.txt', long);
    const own = Number((await chat.files()).find(({ filename }) => filename === 'terms.txt').id);
    const calls = [
      ...[1, 2, 3, 4].map((page) => ['search_documents', { document_id: id, page }]),
      ['file_search', { document_id: own }],
      ['search_documents', { document_id: own }],
      ['file_search', { document_id: id }],
    ];
    model.on('Summarise', { tool_calls: calls }, 'Done.');

    await chat.say('Summarise');

    const sent = sentFor('Summarise');
    const pages = sent.slice(-7, -2).map((text) => JSON.parse(text).content);
    expect(sent.join()).toContain('We chose the blue van.');
    expect(pages.slice(0, 4).join('')).toBe(long);
    expect(pages[4]).toContain(long.slice(0, 4000));
    for (const refusal of sent.slice(-2)) expect(refusal).not.toContain('Clause');
  });

  it('are waited for, and open a search that asks for a summary', async () => {
    const chat = await newChat();
    const call = ['file_search', { query: 'summary', document_id: null, page: null }];
    model.on('In short', { tool_calls: [call] }, 'Done.');

    await chat.attach('minutes.txt', 'We chose the red van.');
    const { sources } = await chat.say('In short');

    expect(sentFor('In short').filter((text) => /red van/.test(text))).toHaveLength(2);
    expect(sources).toMatchObject([{ filename: 'minutes.txt' }]);
  });

  it('show a picture to a model that sees, and leave it out for one that refuses', async () => {
    const chat = await newChat();
    await chat.attach('photo.png', createCanvas(3136, 100).toBuffer('image/png'));
    const pictureIn = ({ body }) =>
      body.messages.find(({ content }) => Array.isArray(content))?.content[1].image_url.url;
    const refusal = { status: 400, body: { error: { message: 'image_url is not supported' } } };
    model.on('Blind', (call) => (pictureIn(call) ? refusal : 'I cannot see it.'));

    await chat.say('What is this?');
    const { message, steps } = await chat.say('Blind');
    await chat.say('Blind again');

    expect(await loadImage(pictureIn(model.callsFor('What is this?')[0]))).toMatchObject({
      width: 1568,
      height: 50,
    });
    expect([message, steps.at(-1).description]).toEqual([
      'I cannot see it.',
      expect.stringContaining('Leaving out the pictures'),
    ]);
    expect(model.callsFor('Blind').map((call) => Boolean(pictureIn(call)))).toEqual([
      true,
      false,
      false,
    ]);
    expect(await chat.files()).toMatchObject([{ status: 'processed', error: null }]);
  });

  it('reach its model, and nothing else', async () => {
    const [chat, other] = [await newChat(), await newChat({ tools: ['search_documents'] })];
    await chat.attach('plan.md', 'The zeppelin leaves on Tuesday.');
    const [file] = await chat.files();
    model.on('The zeppelin?', { tool_calls: [['file_search', { query: 'Tuesday' }]] }, 'Tuesday.');

    const { sources } = await chat.say('The zeppelin?');

    expect(sentFor('The zeppelin?').filter((text) => /leaves on Tuesday/.test(text))).toHaveLength(
      2,
    );
    expect(sentFor('The zeppelin?')[0]).toContain('plan.md');
    expect(await acme.get(sources[0].url)).toBe('The zeppelin leaves on Tuesday.');
    await other.say('Any zeppelin?');
    expect(sentFor('Any zeppelin?')).toEqual(['Any zeppelin?']);
    expect(await acme.search('zeppelin')).toEqual([]);
    for (const path of ['/api', other.path]) {
      expect((await acme.send('GET', `${path}/documents/${file.id}/download`)).status).toBe(404);
    }
    await acme.delete(chat.path);
    expect(await galley.sql('SELECT FROM documents WHERE id = $1', [file.id])).toEqual([]);
  });

  it('are held to the limits of count, size and text', async () => {
    const chat = await newChat();
    expect((await chat.attach('big.txt', 'x'.repeat(2 ** 22 + 1))).status).toBe(413);
    await chat.attach('long.txt', `Aardvark. ${'Some filler goes here. '.repeat(400)} Zebra.`);
    await chat.attach('photo.gif', 'GIF89a\x01\0');
    const racing = await Promise.all(
      ['a', 'b', 'c'].map((name) => chat.attach(`${name}.txt`, name)),
    );

    expect(racing.map(({ status }) => status).sort()).toEqual([201, 403, 403]);
    expect((await chat.files()).slice(1)).toMatchObject([
      { status: 'error', type: 'application/octet-stream', error: { code: 'unsupported' } },
      { status: 'processed', warnings: [expect.stringContaining('5000 characters')] },
    ]);
    expect((await chat.say('Aardvark')).sources).toHaveLength(1);
    expect((await chat.say('Zebra')).sources).toEqual([]);
  });

  it('can be resumed by tus-js-client, after a cut connection and a restart', async () => {
    const chat = await newChat();
    const content = Buffer.from(
      Array.from({ length: 300_000 }, (_, line) => `line ${line}\n`).join(''),
    );
    const headers = { authorization: `Bearer ${acme.key}`, 'tus-resumable': '1.0.0' };
    const options = {
      headers: { authorization: headers.authorization },
      metadata: { filename: 'Bericht März.txt' },
    };
    const path = await new Promise((resolve, onError) => {
      const upload = new Upload(content, {
        ...options,
        endpoint: `${galley.url}${chat.path}/documents`,
        chunkSize: 500_000,
        onChunkComplete: () => upload.abort().then(() => resolve(new URL(upload.url).pathname)),
        onError,
      });
      upload.start();
    });
    const offset = async () =>
      Number((await acme.send('HEAD', path, undefined, headers)).headers.get('upload-offset'));
    const from = await offset();
    const piece = {
      ...headers,
      'content-type': 'application/offset+octet-stream',
      'upload-offset': from,
    };
    const cut = request(galley.url + path, { method: 'PATCH', headers: piece }).on(
      'error',
      () => {},
    );
    cut.write(content.subarray(from, from + 1_500_000));
    await until(async () => (await offset()) > from);
    cut.destroy();
    expect((await acme.send('PATCH', path, content.subarray(0, 10), piece)).status).toBe(409);
    await galley.killAndRestart();

    const resumedAt = await offset();
    const sent = [];
    await new Promise((onSuccess, onError) => {
      const onChunkComplete = (size) => sent.push(size);
      new Upload(content, {
        ...options,
        uploadUrl: galley.url + path,
        onChunkComplete,
        onSuccess,
        onError,
      }).start();
    });

    expect(sent).toEqual([content.length - resumedAt]);
    expect(resumedAt).toBeGreaterThan(1_500_000);
    const [file] = await chat.files();
    expect(file).toMatchObject({ filename: 'Bericht März.txt', status: 'processed' });
    expect((await acme.get(`${chat.path}/documents/${file.id}/download`)) === String(content)).toBe(
      true,
    );
  });
});

it("gives the official MCP client the workspace's recipes and search", async () => {
  const shop = await galley.newWorkspace();
  await shop.document('faq.md', 'Gift cards never expire.');
  const inputs = { type: 'object', required: ['name'], properties: { name: { type: 'string' } } };
  const greet = await shop.recipe(['Greet {name}'], { name: 'Greet Zoë', inputs });
  const foreign = await acme.recipe(['Private']);
  const client = new Client({ name: 'test', version: '1' });
  const requestInit = { headers: { authorization: `Bearer ${shop.key}` } };
  await client.connect(
    new StreamableHTTPClientTransport(new URL('/mcp', galley.url), { requestInit }),
  );
  onTestFinished(() => client.close());
  const call = (name, args) => client.callTool({ name, arguments: args });

  const { tools } = await client.listTools();
  const result = await call(tools[2].name, { name: 'Ada' });

  expect(tools.map(({ name }) => name)).toEqual([
    'search_documents',
    'get_execution',
    `recipe_${greet.id}_greet_zoe`,
  ]);
  expect(tools[2].inputSchema).toEqual(inputs);
  expect(result).toMatchObject({ isError: false, content: [{ text: 're: Greet Ada' }] });
  expect((await shop.get(`${RECIPES}/executions`)).total).toBe(1);
  expect(await call('get_execution', { execution_id: result._meta.execution_id })).toEqual(result);
  expect((await call('search_documents', { query: 'gift cards' })).content[0].text).toContain(
    'never expire',
  );
  expect(await call(tools[2].name, {})).toMatchObject({
    isError: true,
    content: [{ text: expect.stringContaining('name') }],
  });
  expect((await call(`recipe_${foreign.id}`, {})).isError).toBe(true);
});
