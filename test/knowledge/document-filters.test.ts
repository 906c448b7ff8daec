import { afterAll, describe, expect, it } from 'vitest';
import { AwsServer } from '../support/aws-server.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { VectorModels } from '../support/vector-models.js';

const DOCUMENTS = '/api/documents';
const models = await VectorModels.start();
const aws = await AwsServer.start();
afterAll(() => [models, aws].forEach((server) => server.stop()));
let galley, model;

const external = (id) => `${DOCUMENTS}/external/${encodeURIComponent(id)}`;
const search = async (workspace, fields) =>
  (await workspace.post(`${DOCUMENTS}/search`, fields)).results;
const textsFor = async (workspace, fields) =>
  (await search(workspace, fields)).map(({ content }) => content);
const settled = (workspace, id) =>
  until(async () => {
    const document = await workspace.get(external(id));
    return document.status !== 'processing' && document;
  });

async function put(workspace, id, fields) {
  await workspace.put(external(id), fields);
  return settled(workspace, id);
}

function formOf(name, content, fields = {}) {
  const form = new FormData();
  form.set('file', new Blob([content]), name);
  for (const [field, value] of Object.entries(fields)) form.set(field, value);
  return form;
}

const sections = (count, text) =>
  Array.from({ length: count }, (_, n) => `# Part ${n}\n\n${text}\n\n`).join('');

function itWorksInEveryStore() {
  it('embeds only the chunks that changed', async () => {
    const own = await galley.newWorkspace();
    await put(own, 'guide', { content: sections(40, 'A car waits.') });
    const from = models.calls.length;

    await put(own, 'guide', { content: `# New\n\nA dog.\n\n${sections(40, 'A car waits.')}` });

    expect(models.calls.slice(from).flatMap(({ body }) => body.input)).toEqual(['# New\n\nA dog.']);
    expect(await search(own, { query: 'vehicle', mode: 'semantic', limit: 100 })).toHaveLength(40);
    expect(await textsFor(own, { query: 'hound', mode: 'semantic' })).toEqual(['# New\n\nA dog.']);
  });

  it('fills the limit under a narrow filter, also after the metadata changes', async () => {
    const own = await galley.newWorkspace();
    await put(own, 'near', { content: sections(120, 'A car, a car.') });
    const { id } = await put(own, 'far', {
      content: sections(8, 'A car, and a dog with more to say.'),
    });

    await own.put(`${DOCUMENTS}/${id}`, { metadata: { audience: 'public' }, tags: ['pets'] });

    for (const mode of ['keyword', 'semantic', 'hybrid'])
      for (const narrow of [{ filter: { audience: 'public' } }, { tags: 'pets' }]) {
        const results = await search(own, { query: 'car', mode, limit: 6, ...narrow });
        expect(
          results.map(({ external_id }) => external_id),
          mode,
        ).toEqual(Array(6).fill('far'));
      }
  });
}

describe('with vectors in S3', () => {
  withGalley((stack) => ({ galley } = stack), { ...models.env.embedding, ...aws.env });
  itWorksInEveryStore();
});

describe('with vectors in Postgres', () => {
  withGalley((stack) => ({ galley, model } = stack), models.env.embedding);
  itWorksInEveryStore();

  it("keeps one document for each of the caller's ids, whatever their bytes", async () => {
    const own = await galley.newWorkspace();
    const fields = {
      title: 'Refunds',
      source_url: 'https://example.com/a',
      metadata: { lang: 'en' },
    };
    const body = { content: '<p>Money <s>never</s> back.', content_type: 'text/html', ...fields };

    const racing = await Promise.all(
      [1, 2, 3].map(() => own.send('PUT', external('help/ä 1'), body)),
    );
    const first = await settled(own, 'help/ä 1');
    const twin = await put(own, 'twin', body);

    expect(racing.map(({ status }) => status).sort()).toEqual([200, 200, 201]);
    expect(await own.put(external('help/ä 1'), body)).toEqual(first);
    expect((await own.upload('a.html', body.content)).body.duplicate).toBe(false);
    await own.delete(external('twin'));
    expect((await own.send('GET', `${DOCUMENTS}/${twin.id}`)).status).toBe(404);
    expect(await search(own, { query: 'money', filter: { lang: 'en' } })).toMatchObject([
      {
        document_id: first.id,
        external_id: 'help/ä 1',
        content: 'Money ~~never~~ back.',
        ...fields,
      },
    ]);
  });

  it('replaces a file and keeps the id and the other fields', async () => {
    const own = await galley.newWorkspace();
    const { id } = await own.document('a.txt', 'Ten days.', {
      title: 'Terms',
      metadata: '{"year": 2023}',
    });

    await own.put(`${DOCUMENTS}/${id}/file`, formOf('b.md', 'Thirty days.'));
    const created = await own.send(
      'PUT',
      external('x'),
      formOf('c.txt', 'Other.', { tags: 'a, b' }),
    );

    await until(
      async () =>
        (await textsFor(own, { query: 'days', mode: 'keyword' })).join() === 'Thirty days.',
    );
    expect(await own.get(`${DOCUMENTS}/${id}`)).toMatchObject({
      filename: 'b.md',
      title: 'Terms',
      metadata: { year: 2023 },
    });
    expect(created).toMatchObject({ status: 201, body: { tags: ['a', 'b'], filename: 'c.txt' } });
  });

  it('finds exactly one version while a document is replaced again and again', async () => {
    const own = await galley.newWorkspace();
    const version = (n) => ({ content: `The car costs ${n}.`, metadata: { n } });
    await put(own, 'price', version(0));
    let isDone = false;
    const watching = ['keyword', 'semantic', 'hybrid'].map(async (mode) => {
      const counts = new Set();
      while (!isDone)
        counts.add((await search(own, { query: 'car', mode, filter: { n: { gte: 0 } } })).length);
      return [...counts];
    });

    for (let n = 1; n <= 5; n++) await put(own, 'price', version(n));
    isDone = true;

    expect(await Promise.all(watching)).toEqual([[1], [1], [1]]);
  });

  it("never shows the old text to the new text's audience", async () => {
    const own = await galley.newWorkspace();
    const seenBy = (audience) =>
      textsFor(own, { query: 'salary', mode: 'keyword', filter: { audience } });
    await put(own, 'pay', { content: 'Salary of Ana.', metadata: { audience: 'staff' } });
    const release = models.hold('bands');

    await own.put(external('pay'), { content: 'Salary bands.', metadata: { audience: 'public' } });
    expect([await seenBy('staff'), await seenBy('public')]).toEqual([['Salary of Ana.'], []]);
    await own.put(external('pay'), { metadata: { audience: 'public', year: 2030 } });
    expect(await seenBy('public')).toEqual([]);
    release();
    await settled(own, 'pay');

    expect([await seenBy('staff'), await seenBy('public')]).toEqual([[], ['Salary bands.']]);
  });

  it('compares texts, numbers, booleans and lists, and refuses what it cannot compare', async () => {
    const own = await galley.newWorkspace();
    const odd = '") || exists($ \\ \n';
    await put(own, 'a', {
      content: 'Note.',
      metadata: { year: 2023, lang: ['de', 'fr'], day: '2030-01-31' },
    });
    await put(own, 'b', {
      content: 'Note.',
      metadata: { year: 2024, lang: 'en', open: true, [odd]: odd },
    });
    await put(own, 'c', { content: 'Note.', metadata: { year: '2024' } });
    const cases = [
      [{}, 'abc'],
      [{ year: 2024 }, 'b'],
      [{ year: { gt: -1.5, lt: 2024 } }, 'a'],
      [{ lang: { in: ['fr', 'en'] } }, 'ab'],
      [{ lang: { in: [] } }, ''],
      [{ lang: 'de', open: true }, ''],
      [{ day: { gte: '2030-01-01' } }, 'a'],
      [{ [odd]: odd }, 'b'],
      [{ year: odd }, ''],
    ];

    for (const [filter, ids] of cases) {
      const found = await own.search('note', { mode: 'keyword', filter: JSON.stringify(filter) });
      expect(
        found
          .map(({ external_id }) => external_id)
          .sort()
          .join(''),
        JSON.stringify(filter),
      ).toBe(ids);
    }
    for (const filter of [
      [],
      'x',
      { a: null },
      { a: [1] },
      { a: {} },
      { a: { ne: 1 } },
      { a: '\0' },
      { a: 2 ** 60 },
    ])
      expect(
        await own.refusal('POST', `${DOCUMENTS}/search`, { query: 'note', filter }),
      ).toMatchObject({ status: 400, param: expect.stringMatching(/^filter/) });
    for (const fields of [{ source_url: 'javascript:x' }, { metadata: { a: 'x'.repeat(9000) } }])
      expect(await own.refusal('PUT', external('a'), fields)).toMatchObject({
        status: 400,
        param: Object.keys(fields)[0],
      });
  });

  it("holds an agent to its document_filter: in searches, pages, other agents' answers and /v1", async () => {
    const own = await galley.newWorkspace();
    const source_url = 'https://example.com/leave';
    await put(own, 'open', {
      content: 'Leave is thirty days.',
      title: 'Leave',
      source_url,
      metadata: { audience: 'public' },
    });
    const { id } = await put(own, 'closed', {
      content: 'Leave of the secretary.',
      metadata: { audience: 'staff' },
    });
    const free = await own.agent({ tools: ['search_documents'] });
    const bound = await own.agent({ tools: ['search_documents', `agent:${free.id}`] });
    await own.put(`/api/agents/${bound.id}/config`, { document_filter: { audience: 'public' } });
    await own.put(`/api/agents/${bound.id}/config`, { resource_limits: { max_tool_rounds: 3 } });
    await own.put(`/api/agents/${free.id}/tools`, {
      tools: ['search_documents'],
      at_most_once: ['search_documents'],
    });
    const reaching = [
      ['search_documents', { query: 'leave' }],
      ['search_documents', { query: 'leave', filter: { audience: 'staff' } }],
      ['search_documents', { document_id: id }],
    ];
    const script = (prompt, tool_calls) =>
      model.on(prompt, ({ body }) =>
        body.messages.at(-1).role === 'tool' ? 'Done.' : { tool_calls },
      );
    script('Inner', reaching);
    script('Outer', [...reaching, [`ask_agent_${free.id}`, { input: 'Inner' }]]);
    script('Files', [['file_search', { query: 'leave' }]]);
    const from = model.calls.length;
    const as = (agent, content) => ({
      model: `agent:${agent.id}`,
      messages: [{ role: 'user', content }],
    });

    const completion = await own.post('/v1/chat/completions', as(bound, 'Outer'));
    const { output } = await own.post('/v1/responses', {
      model: `agent:${bound.id}`,
      input: 'Files',
      tools: [{ type: 'file_search' }],
    });

    const sent = () => JSON.stringify(model.calls.slice(from));
    expect(sent()).toContain('thirty days');
    expect(sent()).not.toContain('secretary');
    expect(completion.choices[0].message.annotations).toMatchObject([
      { url_citation: { url: source_url, title: 'Leave' } },
    ]);
    expect(output).toMatchObject([
      { results: [{ attributes: { source_url } }] },
      { content: [{ annotations: [{ url: source_url }] }] },
    ]);
    await own.post('/v1/chat/completions', as(free, 'Inner'));
    expect(sent()).toContain('secretary');
  });
});
