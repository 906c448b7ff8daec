import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { prepareModel, prepareServer } from '../../scripts/test-model.js';
import { freePort } from '../support/listen.js';
import { MODEL_KEY } from '../support/model-server.js';
import { until } from '../support/until.js';

export const MODEL = 'smollm2';
export const WINDOW = 2048;

/** llama.cpp's server with a real model, on loopback. */
export async function startLlamaServer() {
  const port = await freePort();
  const options = {
    model: prepareModel(),
    alias: MODEL,
    host: '127.0.0.1',
    port,
    'api-key': MODEL_KEY,
    'ctx-size': WINDOW,
    parallel: 1,
    threads: 1,
    temp: 0,
    'chat-template-file': fileURLToPath(new URL('chat-template.jinja', import.meta.url)),
  };
  const flags = Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]);
  const server = spawn(prepareServer(), ['--jinja', ...flags], {
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(server, 'close');
  let log = '';
  server.stderr.on('data', (text) => (log += text));
  const get = (path) =>
    fetch(`http://127.0.0.1:${port}${path}`, { headers: { authorization: `Bearer ${MODEL_KEY}` } });
  const stop = () => (server.kill('SIGKILL'), exited);

  await until(
    () => {
      if (server.exitCode !== null) throw new Error(`llama-server ended:\n${log}`);
      return get('/health').then(
        ({ ok }) => ok,
        () => false,
      );
    },
    'llama-server to start',
    100,
  ).catch((error) => stop().then(() => Promise.reject(error)));
  return {
    host: `127.0.0.1:${port}`,
    /** The model's only slot: whether it is at work, and how far it has come. */
    slot: async () => (await (await get('/slots')).json())[0],
    stop,
  };
}
