import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { curlLineOf, paste } from './support/banner.js';
import { Galley, scratchFolder } from './support/galley.js';
import { ModelServer } from './support/model-server.js';

const blocks = [...readFileSync('docs/tutorial.md', 'utf8').matchAll(/```sh\n(.*?)```/gs)];
const [firstStart, startWithModel, ...commands] = blocks.map(([, text]) => text);

/** A scripted stand-in, or the real model that `TEST_LLM_BASE_URL` and `TEST_LLM_MODEL` name. */
async function modelVariables() {
  const { TEST_LLM_BASE_URL: url, TEST_LLM_API_KEY: key = '', TEST_LLM_MODEL: name } = process.env;
  if (url) return { LLM_BASE_URL: url, LLM_API_KEY: key, LLM_MODEL: name };
  const model = await ModelServer.start();
  onTestFinished(() => model.stop());
  model.on('What is the topic', ({ prompt }) =>
    JSON.stringify({ topic: prompt.includes('holiday') ? 'holidays' : 'expenses' }),
  );
  model.on('Answer this question about', ({ prompt, body: { messages } }) =>
    messages.at(-1).role === 'tool'
      ? 'It is in the handbook.'
      : { tool_calls: [['search_documents', { query: prompt }]] },
  );
  return model.env;
}

it('takes a newcomer from the first start to their own recipe', async () => {
  const cwd = scratchFolder();
  const galley = new Galley({}, { cwd });
  onTestFinished(() => galley.stop());

  expect(firstStart).toBe('npm start\n');
  await galley.start();
  expect(paste(curlLineOf(galley)).step_results[1].model).toBe('offline');
  await galley.stop();

  galley.env = await modelVariables();
  expect(startWithModel.match(/\w+(?==)/g)).toEqual(Object.keys(galley.env));
  await galley.start();

  const script = commands.join('').replaceAll('http://127.0.0.1:3000', galley.url);
  const { stdout } = await promisify(execFile)('bash', ['-eo', 'pipefail', '-c', script], { cwd });

  expect(stdout).toMatch(/5 unused days.*\nactive\nactive\nstaff-questions\ncompleted\n/s);
  const starter = galley.as(readFileSync(`${cwd}/.galley/starter.key`, 'utf8').trim());
  const { items } = await starter.get('/api/workflow-recipes/staff-questions/executions');
  expect(items.map((run) => [run.triggered_by, run.status])).toEqual([
    ['webhook', 'completed'],
    ['api_key:1', 'completed'],
  ]);
  for (const run of items) expect(stdout).toContain(run.output_data.final_output);
  if (!process.env.TEST_LLM_BASE_URL) {
    expect(items[1].step_results[1]).toMatchObject({
      prompt: expect.stringContaining('about holidays'),
      sources: expect.arrayContaining([expect.objectContaining({ filename: 'handbook.md' })]),
    });
  }
});
