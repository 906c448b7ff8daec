import { homedir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import {
  ADMIN_KEY,
  command,
  Galley,
  newDatabase,
  scratchFolder,
  SECRET_KEY,
} from '../support/galley.js';

const GALLEY_MODEL_DIR = join(
  process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'),
  'galley-test-model',
  'local',
);
/** What npm and the download need to find their servers. */
const NETWORK = Object.entries(process.env).filter(([name]) =>
  /^(HOME$|HF_|NODE_EXTRA_CA_CERTS$|npm_config_)/i.test(name),
);
const ENV = { ...Object.fromEntries(NETWORK), GALLEY_MODEL_DIR };
const [ONNX, SAFETENSORS] = ['Xenova', 'sentence-transformers'].map(
  (owner) => `local:${owner}/all-MiniLM-L6-v2`,
);
const RERANKER = 'local:cross-encoder/ms-marco-MiniLM-L6-v2';
const TEXTS = {
  'refunds.txt': 'Purchases are reimbursed within thirty days.',
  'pets.txt': 'Dogs are welcome in the office on Fridays.',
  'parking.txt': 'The garage opens at seven.',
};

async function workspaceWith(env, texts = TEXTS) {
  const galley = await Galley.start({ ...ENV, ...env });
  onTestFinished(() => galley.stop());
  const own = await galley.newWorkspace();
  for (const [name, text] of Object.entries(texts)) await own.document(name, text);
  return own;
}

it(
  "finds by meaning, and gives a model's ONNX file and its safetensors the same cosines",
  { timeout: 400_000 },
  async () => {
    const found = [];
    for (const EMBEDDING_MODEL of [ONNX, SAFETENSORS]) {
      const own = await workspaceWith({ EMBEDDING_MODEL });
      expect((await own.search('Can I get my money back?'))[0].filename).toBe('refunds.txt');
      expect(await own.search('quantum chromodynamics')).toEqual([]);
      found.push(
        await own.search('May I bring my puppy?', { mode: 'semantic', min_similarity: '-1' }),
      );
    }

    const [quantized, exact] = found;
    expect(exact.map(({ filename }) => filename)).toHaveLength(3);
    exact.forEach(({ filename, similarity }) =>
      expect(quantized.find((one) => one.filename === filename).similarity).toBeCloseTo(
        similarity,
        1,
      ),
    );
  },
);

it('reranks with a cross-encoder, also a passage or a query that is too long for it', async () => {
  const own = await workspaceWith(
    { RERANK_MODEL: RERANKER },
    {
      'words.txt': 'People in Oslo live well, and many people like how Oslo people live.',
      'answer.txt': 'Oslo has about 700,000 inhabitants.',
      'long.txt': `Oslo ${'北'.repeat(900)}`,
    },
  );
  const ask = (query) => own.post('/api/documents/search', { query });

  const { reranked, results } = await ask('How many people live in Oslo?');

  expect([reranked, results[0].filename]).toEqual([true, 'answer.txt']);
  expect(results[0].score).toBeGreaterThan(0.9);
  expect(await ask('Oslo '.repeat(3000))).toMatchObject({ reranked: true, warnings: [] });
});

it.each([
  [{ EMBEDDING_MODEL: RERANKER }, 'It is a cross-encoder'],
  [{ RERANK_MODEL: ONNX }, 'It is no cross-encoder'],
  [{ EMBEDDING_MODEL: 'local:./nowhere' }, 'neither a hub id nor a folder'],
])('does not start with %o', async (env, cause) => {
  const own = {
    DATABASE_URL: await newDatabase(),
    GALLEY_DATA_DIR: scratchFolder(),
    GALLEY_ADMIN_KEY: ADMIN_KEY,
    GALLEY_SECRET_KEY: SECRET_KEY,
  };

  expect(await command({ ...ENV, ...own, ...env }, 'start')).toEqual({
    code: 1,
    output: expect.stringContaining(cause),
  });
});
