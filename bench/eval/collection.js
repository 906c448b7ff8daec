import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { inParallel, median } from '../support/measure.js';
import { progressBar } from './progress.js';

const UPLOADS_AT_ONCE = 8;
const CUT_OFF = 10;

function linesOf(path) {
  return readFileSync(path, 'utf8')
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);
}

function recordsOf(path) {
  return linesOf(path).map((line, index) => {
    try {
      return JSON.parse(line);
    } catch (cause) {
      throw new Error(`Record ${index + 1} of ${path} is not JSON.`, { cause });
    }
  });
}

/** By query, the gain of each relevant record. TREC's four columns are read too. */
function judgementsIn(folder) {
  const path = ['qrels.tsv', 'qrels/test.tsv'].map((name) => join(folder, name)).find(existsSync);
  if (!path) throw new Error(`${folder} has no qrels.tsv.`);
  const judgements = new Map();
  for (const line of linesOf(path)) {
    const [query, ...rest] = line.split(line.includes('\t') ? '\t' : /\s+/);
    const [record, gain] = rest.slice(-2);
    if (Number(gain) > 0)
      judgements.set(query, (judgements.get(query) ?? new Map()).set(record, Number(gain)));
  }
  return judgements;
}

function discounted(gains) {
  return gains.slice(0, CUT_OFF).reduce((sum, gain, rank) => sum + gain / Math.log2(rank + 2), 0);
}

/** Answers with the records of each document: two with the same text are one document. */
async function index(records, library, copies) {
  const recordsByDocument = new Map();
  const count = records.length * copies;
  const progress = progressBar('Indexing', count);
  let isUploading = true;
  const uploads = inParallel(count, UPLOADS_AT_ONCE, async (number) => {
    const { _id, title, text } = records[number % records.length];
    // Line ends make a copy another file with the same text.
    const ending = '\n'.repeat(1 + Math.floor(number / records.length));
    const { id } = await library.upload(
      `${number}.md`,
      `${title ? `# ${title}\n\n` : ''}${text}${ending}`,
    );
    recordsByDocument.set(id, [...(recordsByDocument.get(id) ?? []), String(_id)]);
  }).finally(() => (isUploading = false));
  // Counting takes longer as the corpus grows, and is not to slow down what it measures.
  const pause = Math.max(250, count / 10);
  for (;;) {
    await (isUploading ? Promise.race([uploads, sleep(pause)]) : sleep(pause));
    const hadAll = !isUploading;
    const { processing, processed, failed } = (await library.get('/analytics')).status_distribution;
    const isDone = hadAll && processing === 0;
    progress(isDone ? count : Math.min(count - 1, processed + failed));
    if (isDone) return { recordsByDocument, failed };
  }
}

/** Uploads each record as a Markdown file, and ranks documents by their best result. */
export async function measureCollection(folder, library, { copies, mode }) {
  const records = recordsOf(join(folder, 'corpus.jsonl'));
  const judgements = judgementsIn(folder);
  const queries = recordsOf(join(folder, 'queries.jsonl')).filter(({ _id }) =>
    judgements.has(String(_id)),
  );
  if (queries.length === 0) throw new Error('No query has a judgement.');

  const startedAt = performance.now();
  const { recordsByDocument, failed } = await index(records, library, copies);
  const seconds = (performance.now() - startedAt) / 1000;

  const progress = progressBar('Searching', queries.length);
  const times = [];
  const notes = new Set();
  let [ndcg, recall] = [0, 0];
  for (const { _id, text } of queries) {
    const askedAt = performance.now();
    const answer = await library.call(
      'POST',
      '/search',
      JSON.stringify({ query: text, limit: 100, mode }),
    );
    progress(times.push(performance.now() - askedAt));
    notes.add(answer.mode);
    for (const { message } of answer.warnings) notes.add(message);
    const gains = judgements.get(String(_id));
    const found = new Set(
      answer.results.flatMap(({ document_id }) => recordsByDocument.get(document_id) ?? []),
    );
    // Where the queries are records of the corpus, finding itself does not count, as in BEIR.
    if (records.some((record) => record._id === _id && record.text === text))
      found.delete(String(_id));
    const ranked = [...found].map((record) => gains.get(record) ?? 0);
    ndcg +=
      discounted(ranked) / discounted([...gains.values()].sort((a, b) => b - a)) / queries.length;
    recall += ranked.slice(0, CUT_OFF).filter(Boolean).length / gains.size / queries.length;
  }

  const slow = times.toSorted((a, b) => a - b)[Math.floor(times.length * 0.95)];
  console.log(
    `Documents  ${recordsByDocument.size}, of which ${failed} failed, indexed in ${seconds.toFixed(1)} s`,
  );
  console.log(`Queries    ${queries.length}, for 100 results each: ${[...notes].join('; ')}`);
  console.log(
    `Search     median ${median(times).toFixed(1)} ms, 95th percentile ${slow.toFixed(1)} ms`,
  );
  // Copies crowd each other out of the results, so that quality says nothing then.
  if (copies === 1)
    console.log(`Quality    nDCG@10 ${ndcg.toFixed(4)}, recall@10 ${recall.toFixed(4)}`);
  return true;
}
