import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { prepareModel, prepareOllama } from '../../scripts/test-model.js';
import { Galley, scratchFolder } from '../support/galley.js';
import { freePort } from '../support/listen.js';
import { all, clientOf } from '../support/openai.js';
import { until } from '../support/until.js';

const MODEL = 'smollm2';
let ollama, galley, team, agent;

beforeAll(async () => {
  const host = `127.0.0.1:${await freePort()}`;
  const home = scratchFolder();
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    OLLAMA_HOST: host,
    OLLAMA_NO_CLOUD: '1',
    OLLAMA_CONTEXT_LENGTH: '256',
  };
  ollama = spawn(prepareOllama(), ['serve'], { env, stdio: 'ignore' });
  await until(() => fetch(`http://${host}`).catch(() => false), 'Ollama to start', 100);
  const modelfile = join(home, 'Modelfile');
  writeFileSync(
    modelfile,
    `FROM ${prepareModel()}\nPARAMETER num_thread 1\nPARAMETER temperature 0`,
  );
  await promisify(execFile)(prepareOllama(), ['create', MODEL, '-f', modelfile], { env });
  galley = await Galley.start({ GALLEY_OUTBOUND_ALLOW: host });
  team = await galley.newWorkspace({ plan: 'unlimited' });
  await team.post('/api/providers', { preset: 'ollama', base_url: `http://${host}/v1` });
  agent = await team.agent({ model: { model: MODEL, max_tokens: 30 } });
});
afterAll(async () => {
  await galley?.stop('SIGKILL');
  if (ollama?.kill()) await once(ollama, 'close');
});

const step = async (fields) =>
  (await team.run(await team.recipe([{ agent_id: agent.id, ...fields }]))).step_results[0];

it('fills output_schema on Ollama', async () => {
  const output_schema = {
    type: 'object',
    required: ['urgent'],
    properties: { urgent: { type: 'boolean' } },
    additionalProperties: false,
  };

  expect(await step({ prompt_template: 'Is it urgent?', output_schema })).toMatchObject({
    structured_output: { urgent: expect.any(Boolean) },
  });
});

it.each([
  ['words', 'word '.repeat(400)],
  ['digits, which have more tokens than Galley estimates', '1234 '.repeat(100)],
])('fails a prompt of %s that Ollama has cut', async (_, content) => {
  const request = { model: MODEL, messages: [{ role: 'user', content }], max_tokens: 2 };

  expect(await step({ prompt_template: content })).toMatchObject({
    attempts: 1,
    error: expect.stringContaining('window of 256 tokens'),
  });
  await expect(
    all(clientOf(team).chat.completions.create({ ...request, stream: true })),
  ).rejects.toThrow('OLLAMA_CONTEXT_LENGTH');
});
