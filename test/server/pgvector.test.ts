import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { command, Galley } from '../support/galley.js';
import { until } from '../support/until.js';
import { VectorModels } from '../support/vector-models.js';

const INDEXES = `
  SELECT idx_scan::integer AS scans FROM pg_stat_user_indexes JOIN pg_index USING (indexrelid)
  WHERE indexrelname LIKE 'chunk_vectors_hnsw_' || $1 || '%' AND indisvalid`;

let models;
beforeAll(async () => (models = await VectorModels.start()));
afterAll(() => models.stop());

/** Each section becomes a chunk with a vector of its own. */
const sections = (count, textOf) =>
  Array.from(
    { length: count },
    (_, n) => `# Part ${n}\n\n${textOf(n)} ${'Filler words. '.repeat(25)}`,
  ).join('\n\n');

it.each([384, 3072])('finds by HNSW what the exact scan finds, in %i dimensions', async (size) => {
  models.dimensions = size;
  const env = {
    ...models.env.embedding,
    EMBEDDING_MODEL: `o'clock ${size}`,
    GALLEY_EXACT_SCAN_LIMIT: '5',
  };
  const galley = await Galley.start(env);
  onTestFinished(() => galley.stop('SIGKILL'));
  const [acme, rival] = [await galley.newWorkspace(), await galley.newWorkspace()];
  // All of the rival's lie nearer to the query than any of Acme's, and they are more than one scan takes.
  await rival.document(
    'cars.md',
    sections(450, (n) => 'car '.repeat(1 + (n % 9)) + 'cash '.repeat(n % 3)),
  );
  await acme.document(
    'dogs.md',
    sections(12, (n) => `car ${'dog '.repeat(3 + n)}`),
    { tags: 'pets' },
  );
  const other = await acme.document(
    'more.md',
    sections(8, (n) => `car ${'cash '.repeat(15 + n)}`),
  );
  const search = async (options = {}) => {
    const found = await acme.search('automobile', {
      mode: 'semantic',
      min_similarity: 0,
      limit: 10,
      ...options,
    });
    return found.map(({ filename, chunk_index }) => `${filename} ${chunk_index}`);
  };

  const exact = await search();
  await until(async () => (await galley.sql(INDEXES, [size])).length === 1, 'the index');
  await until(async () => {
    expect(await search()).toEqual(exact);
    return (await galley.sql(INDEXES, [size]))[0].scans > 0;
  }, 'the index to be used');
  expect(exact).toHaveLength(10);
  expect(
    (await rival.search('automobile', { mode: 'semantic' })).map(({ filename }) => filename),
  ).toEqual(Array(5).fill('cars.md'));

  await acme.delete(`/api/documents/${other.id}`);
  expect((await search({ limit: 100, tags: 'pets' })).join()).not.toMatch(/more|cars/);
});

it('searches exactly while pgvector is in a schema closed to tenants, and opens it if it may', async () => {
  models.dimensions = 8;
  const galley = await Galley.start({ ...models.env.embedding, GALLEY_EXACT_SCAN_LIMIT: '5' });
  onTestFinished(() => galley.stop('SIGKILL'));
  await galley.sql(`
    CREATE SCHEMA "Add-ons"; ALTER EXTENSION vector SET SCHEMA "Add-ons";
    GRANT USAGE ON SCHEMA "Add-ons" TO owner`);
  const acme = await galley.newWorkspace();
  await acme.document(
    'cars.md',
    sections(12, () => 'car'),
  );
  const search = async () =>
    expect(await acme.search('automobile', { mode: 'semantic' })).toHaveLength(5);
  const doctor = async () => (await command(galley.env, 'doctor')).output;

  await search();
  expect(await doctor()).toMatch(/warn +Vectors.*GRANT USAGE ON SCHEMA "Add-ons" TO galley_tenant/);
  await search();

  await galley.sql('ALTER SCHEMA "Add-ons" OWNER TO owner');
  await galley.killAndRestart();
  await until(async () => {
    await search();
    return (await galley.sql(INDEXES, [8]))[0]?.scans > 0;
  }, 'the index to be used');
  expect(await doctor()).toMatch(/ok +Vectors/);

  await galley.sql('REVOKE USAGE ON SCHEMA "Add-ons" FROM galley_tenant');
  await search();
});
