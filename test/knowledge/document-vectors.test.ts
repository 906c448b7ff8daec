import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { AwsServer } from '../support/aws-server.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { VectorModels } from '../support/vector-models.js';

const DOCUMENTS = '/api/documents';
let galley, model, acme, models;

async function addCarAndDog(workspace) {
  await workspace.document('car.txt', 'The automobile is parked outside.', { tags: 'fleet' });
  await workspace.document('dog.txt', 'A puppy barks outside.');
  return workspace;
}

/** Gives the tests of a `describe` block an installation of their own. */
function withVectorSearch() {
  withGalley(
    async (stack) => {
      ({ galley, model, acme } = stack);
      await addCarAndDog(acme);
    },
    async () => {
      models = await VectorModels.start();
      return { ...models.env.embedding, GALLEY_LEASE_SECONDS: '2' };
    },
  );
  afterEach(() => (models.before = undefined));
  afterAll(() => models.stop());
}

const ask = (workspace, fields) => workspace.post(`${DOCUMENTS}/search`, fields);
const namesOf = ({ results }) => results.map(({ filename }) => filename);
const sections = (count, text) =>
  Array.from({ length: count }, (_, n) => `# ${n}\n\n${text}\n\n`).join('');
const untilShown = (workspace, { id }, check) =>
  until(async () => check(await workspace.get(`${DOCUMENTS}/${id}`)));
const untilChunks = (workspace, count) =>
  until(
    async () => (await galley.sqlIn(workspace, 'SELECT FROM document_chunks')).length === count,
  );

/** A document of 40 chunks, of which the model takes one only in part and one not at all. */
async function expectRefusalsToCostOnlyTheirChunks() {
  const own = await galley.newWorkspace();
  models.before = ({ body: { input = [] } }) =>
    input.some(({ length }) => length > 300)
      ? 413
      : input.some((text) => text.startsWith('§')) && 400;
  const text = `§ Odd.\n\n# Long\n\nA dog. ${'On and on. '.repeat(35)}\n\n${sections(38, 'A car.')}`;

  expect(await own.document('odd.md', text)).toMatchObject({
    warnings: [expect.stringContaining('refused 2 of its chunks')],
  });
  const found = async (query) => (await ask(own, { query, mode: 'semantic', limit: 100 })).results;
  expect(await found('vehicle')).toHaveLength(38);
  expect(await found('hound')).toMatchObject([{ chunk_index: 1 }]);
}

describe('search', () => {
  withVectorSearch();

  it('finds by meaning, and fuses that with keywords', async () => {
    const acme = await addCarAndDog(await galley.newWorkspace());
    const hybrid = await ask(acme, { query: 'hound outside' });

    expect(hybrid).toMatchObject({
      mode: 'hybrid',
      warnings: [],
      results: [
        { filename: 'dog.txt', similarity: 1, score: 1 / 61 + 1 / 62 },
        { filename: 'car.txt', similarity: null },
      ],
    });
    expect(namesOf(await ask(acme, { query: 'vehicle', mode: 'keyword' }))).toEqual([]);
    expect(namesOf(await ask(acme, { query: 'vehicle outside', mode: 'semantic' }))).toEqual([
      'car.txt',
    ]);
    expect(namesOf(await ask(acme, { query: 'vehicle', min_similarity: 0 }))).toEqual([
      'car.txt',
      'dog.txt',
    ]);
    expect(namesOf(await ask(acme, { query: 'hound', min_similarity: 0, tags: 'fleet' }))).toEqual([
      'car.txt',
    ]);
    expect(
      await galley.sqlIn(acme, 'SELECT model, sum(prompt_tokens) FROM usage_by_day GROUP BY model'),
    ).toEqual([{ model: 'embed-1', sum: '6' }]);
  });

  it('gives a tenant with 1% of the vectors its full limit, and embeds in batches', async () => {
    const [small, large] = [await galley.newWorkspace(), await galley.newWorkspace()];
    await large.document('many.md', sections(500, 'Cash.'));
    await small.document('few.md', sections(5, 'Cash for a dog.'));

    expect(namesOf(await ask(small, { query: 'money', mode: 'semantic', limit: 5 }))).toEqual(
      Array(5).fill('few.md'),
    );
    expect(models.batchesWith('Cash.')).toHaveLength(Math.ceil(500 / 32));
  });

  it('enhances a query, and goes on without the stages that fail', async () => {
    model.on('what moves', ({ body }) =>
      body.messages[0].content.includes('passage') ? 'A vehicle does.' : '1. Who barks?\n2. Why?',
    );
    model.on('parked', { status: 500 });
    const enhanced = await ask(acme, { query: 'what moves or makes noise', enhance: true });
    expect(enhanced.expansions).toEqual(['A vehicle does.', 'Who barks?', 'Why?']);
    expect(namesOf(enhanced).sort()).toEqual(['car.txt', 'dog.txt']);

    models.before = () => 503;
    expect(await ask(acme, { query: 'parked', enhance: true })).toMatchObject({
      mode: 'keyword',
      results: [{ filename: 'car.txt' }],
      warnings: [
        { stage: 'enhance' },
        { stage: 'vectors', message: expect.stringContaining('503') },
      ],
    });
  });

  it('fits the results into max_tokens', async () => {
    expect(await ask(acme, { query: 'parked outside', max_tokens: 8 })).toMatchObject({
      results: [{ filename: 'dog.txt' }],
      total_tokens: 6,
    });
  });
});

describe('indexing', () => {
  withVectorSearch();

  it('retries a batch, and makes up for vectors that it could not get', async () => {
    const own = await galley.newWorkspace();
    const refusals = [429, undefined, 400, 400];
    models.before = () => refusals.shift();
    expect(await own.document('a.txt', 'A car.')).toMatchObject({
      embedding_model: 'embed-1',
      warnings: [],
    });

    const late = await own.document('b.txt', 'A dog.');
    expect(late).toMatchObject({
      status: 'processed',
      embedding_model: null,
      warnings: [expect.stringContaining('only by keyword')],
    });
    await untilShown(own, late, ({ warnings }) => warnings.length === 0);
    expect(namesOf(await ask(own, { query: 'hound' }))).toEqual(['b.txt']);
  });

  it(
    'embeds the rest of a document when the model refuses a chunk',
    expectRefusalsToCostOnlyTheirChunks,
  );

  it('searches the old text during a reprocess, and leaves no doubled or orphan chunk', async () => {
    const own = await galley.newWorkspace();
    const document = await own.document('long.md', sections(40, 'Held car.'));
    const found = async () => (await ask(own, { query: 'car', limit: 100 })).results;
    const before = await found();
    const reprocessHeld = async () => {
      const calls = models.batchesWith('Held').length;
      await own.post(`${DOCUMENTS}/${document.id}/reprocess`);
      await until(() => models.batchesWith('Held').length > calls);
    };

    let release = models.hold('Held');
    await reprocessHeld();
    await reprocessHeld();
    expect(await own.get(`${DOCUMENTS}/${document.id}`)).toMatchObject({
      status: 'processing',
      progress: 80,
    });
    expect(await found()).toEqual(before);
    release();
    await untilShown(own, document, ({ status }) => status === 'processed');
    expect(await found()).toEqual(before);
    await untilChunks(own, 40);

    release = models.hold('Held');
    await reprocessHeld();
    await own.delete(`${DOCUMENTS}/${document.id}`);
    release();
    expect(await found()).toEqual([]);
    await untilChunks(own, 0);
  });

  it('rebuilds when the dimensions change unannounced, and never mixes vectors', async () => {
    models.dimensions = 6;
    const release = models.hold('automobile');
    const during = await ask(acme, { query: 'vehicle parked' });
    expect(during).toMatchObject({
      results: [{ filename: 'car.txt', similarity: null }],
      warnings: [{ stage: 'vectors' }],
    });

    release();
    await until(async () => (await ask(acme, { query: 'vehicle' })).warnings.length === 0);
    expect(namesOf(await ask(acme, { query: 'vehicle' }))).toEqual(['car.txt']);
  });
});

describe('after a kill in mid-indexing, and a start with another model, a reranker and S3', () => {
  let aws, own, interrupted;
  withVectorSearch();
  beforeAll(async () => {
    aws = await AwsServer.start();
    own = await galley.newWorkspace();
    models.hold('Interrupted');
    ({ body: interrupted } = await own.upload('long.md', sections(40, 'Interrupted car.')));
    await until(() => models.batchesWith('Interrupted').length > 0);
    Object.assign(galley.env, aws.env, models.env.rerank, { EMBEDDING_MODEL: 'embed-2' });
    models.before = undefined;
    await galley.killAndRestart();
  });
  afterAll(() => aws.stop());

  it('finishes the document, once', async () => {
    await untilShown(own, interrupted, ({ status }) => status === 'processed');

    expect((await ask(own, { query: 'vehicle', limit: 100 })).results).toHaveLength(40);
    await untilChunks(own, 40);
  });

  it("rebuilds every document's vectors unasked", async () => {
    await until(async () =>
      (await acme.get(DOCUMENTS)).items.every(
        ({ embedding_model }) => embedding_model === 'embed-2',
      ),
    );

    expect(aws.holdingsOf(acme)).toEqual({ files: 0, vectors: 2 });
    expect(namesOf(await ask(acme, { query: 'hound', min_similarity: 0, tags: 'fleet' }))).toEqual([
      'car.txt',
    ]);
  });

  it(
    'leaves out of S3 Vectors only the chunks that the model refuses',
    expectRefusalsToCostOnlyTheirChunks,
  );

  it('reranks, and says so when it could not', async () => {
    const query = { query: 'automobile parked outside', limit: 1 };
    expect(await ask(acme, query)).toMatchObject({
      reranked: true,
      results: [{ filename: 'dog.txt' }],
    });

    const counted = "SELECT FROM usage_by_day WHERE model = 'rerank-1' AND prompt_tokens > 0";
    await expect.poll(() => galley.sqlIn(acme, counted)).not.toEqual([]);

    models.before = ({ path }) => path.endsWith('rerank') && 500;
    expect(await ask(acme, query)).toMatchObject({
      reranked: false,
      results: [{ filename: 'car.txt' }],
      warnings: [{ stage: 'rerank' }],
    });
  });

  it('keeps files and vectors in S3, and removes them also after an outage', async () => {
    const tenant = await galley.newWorkspace();
    const { id } = await tenant.document('a.txt', 'A dog in a bucket.');
    await tenant.document('b.txt', 'A car in a bucket.');
    expect(await tenant.get(`${DOCUMENTS}/${id}/download`)).toBe('A dog in a bucket.');
    expect(aws.holdingsOf(tenant)).toEqual({ files: 2, vectors: 2 });

    aws.isDown = true;
    expect((await tenant.upload('c.txt', 'Refused.')).status).toBe(503);
    await tenant.delete(`${DOCUMENTS}/${id}`);
    expect(await ask(tenant, { query: 'bucket' })).toMatchObject({
      mode: 'keyword',
      results: [{ filename: 'b.txt' }],
    });
    aws.isDown = false;
    await expect
      .poll(() => aws.holdingsOf(tenant), { timeout: 30_000 })
      .toEqual({ files: 1, vectors: 1 });

    await galley.operator.delete(`/api/admin/workspaces/${tenant.id}`);
    expect(aws.holdingsOf(tenant)).toEqual({ files: 0, vectors: 0 });
  });
});
