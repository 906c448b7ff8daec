import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';

/** An OpenAI-protocol model on loopback that answers `<prompt>`, as soon as `onCall` is done. */
export async function startModel(onCall = () => undefined) {
  const model = { calls: 0 };
  const server = createServer(async (request, response) => {
    const prompt = (await json(request)).messages.at(-1).content;
    model.calls++;
    await onCall(prompt);
    const message = { role: 'assistant', content: `<${prompt}>` };
    const usage = { prompt_tokens: 10, completion_tokens: 5, total_tokens: 15 };
    response.setHeader('content-type', 'application/json');
    response.end(JSON.stringify({ choices: [{ message, finish_reason: 'stop' }], usage }));
  });
  server.keepAliveTimeout = 120_000;
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const url = `http://127.0.0.1:${server.address().port}/v1`;
  return Object.assign(model, { env: { LLM_BASE_URL: url, LLM_MODEL: 'bench' } });
}
