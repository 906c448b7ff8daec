// Recall@10 of pgvector's index against the exact scan, with Galley's own stores on real Postgres.
// Usage: npm run bench:vectors -- [vectors] [dimensions]
import 'reflect-metadata';
import { setTimeout as sleep } from 'node:timers/promises';
import { Config } from '#platform/config';
import { runAsSystem } from '#platform/context';
import { AcrossWorkspaces, Database, sql } from '#platform/database';
import { openDatabase } from '../dist/apps/server/src/open-database.js';
import { ExactScanVectorStore } from '../dist/libs/knowledge/retrieval/src/vectors/exact-scan-vector-store.js';
import { HnswIndexBuilder } from '../dist/libs/knowledge/retrieval/src/vectors/hnsw-index-builder.js';
import { PgvectorStore } from '../dist/libs/knowledge/retrieval/src/vectors/pgvector-store.js';
import { unitVectorOf } from '../dist/libs/knowledge/retrieval/src/vectors/vector-store.js';
import { Services } from '../scripts/services.js';

const [total = 100_000, dimensions = 384] = process.argv.slice(2).map(Number);
const SHARES = [0.9, 0.09, 0.01];
const QUERIES = 100;
const PART = 25;
const [TOPICS, FACTORS] = [200, 48];
const BUILD_SECONDS = 3600;
const space = { model: 'bench', dimensions };
const scope = { collection: '', tags: [] };

let seed = 1;
const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;
const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
const normals = (length) => Array.from({ length }, normal);

// As in embeddings of text: topics that overlap, in fewer directions than there are dimensions,
// and noise in all. Every workspace draws on the same topics, so the filter has the most to do.
const directions = Array.from({ length: FACTORS }, () => normals(dimensions));
const topics = Array.from({ length: TOPICS }, () => normals(FACTORS));
function newVector() {
  const topic = topics[Math.floor(random() * TOPICS)];
  const numbers = Array.from({ length: dimensions }, () => (random() - 0.5) * 12);
  directions.forEach((direction, factor) => {
    const weight = topic[factor] + normal();
    for (let at = 0; at < dimensions; at++) numbers[at] += weight * direction[at];
  });
  return unitVectorOf(numbers);
}

async function fill(database, store, count) {
  const parts = await database.query(sql`
    INSERT INTO document_parts (live, collection, first_chunk, chunk_count, vector_space, text)
    SELECT true, '', 0, ${PART}, ${store.formatSpaceLabel(space)}, '' FROM generate_series(1, ${Math.round(count / PART)})
    RETURNING id`);
  for (const { id } of parts)
    await store.put(space, { id, vectors: Array.from({ length: PART }, newVector) });
}

async function search(store, queries) {
  const [answers, times] = [[], []];
  for (const query of queries) {
    const startedAt = performance.now();
    answers.push((await store.findNearest(space, query, scope, 10)).map(({ key }) => key));
    times.push(performance.now() - startedAt);
  }
  return { answers, ms: times.sort((a, b) => a - b)[times.length >> 1].toFixed(1) };
}

function recallOf({ answers }, truth) {
  const found = answers.flatMap((keys, at) =>
    keys.filter((key) => truth.answers[at].includes(key)),
  );
  return found.length / truth.answers.flat().length;
}

const services = await Services.start();
const config = new Config(services.newDatabase());
const connections = await openDatabase(config, config.database.directUrl, console);
try {
  await connections.migrations.apply();
  const database = new Database(connections);
  const indexes = new HnswIndexBuilder(connections, console);
  const exact = new ExactScanVectorStore(database);
  const tenants = [];
  for (const share of SHARES) {
    const [{ id }] = await new AcrossWorkspaces(connections).query(sql`
      INSERT INTO workspaces (name, slug, plan) VALUES ('Bench', ${share}, 'unlimited') RETURNING id`);
    await runAsSystem(id, 'bench', () => fill(database, exact, total * share));
    tenants.push({ id, share });
  }
  await connections.withOwnerSession((session) =>
    session.query('ANALYZE chunk_vectors, document_parts'),
  );

  let seconds = 0;
  for (; !(await indexes.findOrStartBuilding(space)); seconds++, await sleep(1000)) {
    if (seconds === BUILD_SECONDS) throw new Error('The index was not built.');
  }
  console.log(`${total} vectors of ${dimensions} dimensions, indexed in ${seconds} s`);

  const asShipped = new PgvectorStore(database, indexes, config.retrieval.exactScanLimit);
  const index = await indexes.findOrStartBuilding(space);
  const indexAlone = { findNearest: (...args) => asShipped.searchIndex(index, ...args) };
  const queries = Array.from({ length: QUERIES }, newVector);
  const rows = [];
  for (const { id, share } of tenants) {
    const [truth, shipped, alone] = await runAsSystem(id, 'bench', async () => [
      await search(exact, queries),
      await search(asShipped, queries),
      await search(indexAlone, queries),
    ]);
    const recall = recallOf(shipped, truth);
    if (recall < 0.95) process.exitCode = 1;
    const forced = { 'index alone': recallOf(alone, truth), 'its ms': alone.ms };
    rows.push({ share, recall, ms: shipped.ms, ...forced, 'exact ms': truth.ms });
  }
  console.table(rows);
} finally {
  await connections.close();
  await services.stop();
}
