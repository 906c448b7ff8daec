// Measures retrieval or extraction on a folder of test data, through the HTTP API.
import { existsSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { measureCollection } from './eval/collection.js';
import { checkFiles } from './eval/files.js';
import { Library } from './eval/library.js';
import { describeMachine } from './support/measure.js';
import { startGalley } from './support/processes.js';

const USAGE = `Usage: npm run eval -- <folder> [options]

The folder, or each folder in it, holds one of:
  corpus.jsonl, queries.jsonl and qrels.tsv (or qrels/test.tsv), as in BEIR
  files, and an expected.json that gives the right outcome of each

  --copies <n>   index each record n times, to measure speed at n times the size
  --mode <mode>  hybrid, keyword or semantic
  --url <url>    use a running Galley, and the workspace of GALLEY_API_KEY, which should be empty

Without --url it starts a Galley of its own, with your EMBEDDING_*, RERANK_* and LLM_* variables.`;

const KINDS = { 'corpus.jsonl': measureCollection, 'expected.json': checkFiles };

function refuse(problem) {
  console.error(`${problem}\n\n${USAGE}`);
  process.exit(2);
}

function readArguments() {
  const text = { type: 'string' };
  const options = { copies: { ...text, default: '1' }, mode: text, url: text };
  try {
    return parseArgs({ options, allowPositionals: true });
  } catch (error) {
    return refuse(error.message);
  }
}

function tasksIn(folder) {
  return Object.entries(KINDS).flatMap(([file, run]) =>
    existsSync(join(folder, file)) ? { folder, run } : [],
  );
}

const { values, positionals } = readArguments();
if (positionals.length !== 1) refuse('Name one folder.');
const root = resolve(process.env.INIT_CWD ?? '.', positionals[0]);
if (!existsSync(join(root, '/'))) refuse(`${root} is no folder.`);
if (!/^[1-9]\d*$/.test(values.copies)) refuse('--copies must be a whole number.');
const own = tasksIn(root);
const tasks = own.length > 0 ? own : readdirSync(root).flatMap((name) => tasksIn(join(root, name)));
if (tasks.length === 0) refuse(`${root} has no test data.`);

const models = Object.entries(process.env).filter(([name]) =>
  /^(EMBEDDING_|RERANK_|LLM_|HF_|GALLEY_MODEL_DIR$|NODE_EXTRA_CA_CERTS$|HOME$|npm_config_)/.test(
    name,
  ),
);
const galley = values.url ? undefined : await startGalley(Object.fromEntries(models));
try {
  for (const { folder, run } of tasks) {
    const key = galley ? (await galley.newWorkspace()).key : process.env.GALLEY_API_KEY;
    console.log(`\n${folder}`);
    const options = { copies: Number(values.copies), mode: values.mode };
    if (!(await run(folder, new Library(galley?.url ?? values.url, key), options)))
      process.exitCode = 1;
  }
  console.log(`\n${describeMachine()}`);
} catch (error) {
  console.error(`\n${error.message}`);
  process.exitCode = 1;
} finally {
  await galley?.stop();
}
