import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { listen } from './listen.js';
import { streamCompletion } from './streamed-completion.js';
import { until } from './until.js';

export const MODEL_KEY = 'sk-the-model-key-of-the-tests';

/** What a real provider refuses. */
function faultIn({ model, messages }) {
  if (!model || !messages?.length) return 'model and messages are required';
  const asked = messages.flatMap((message) => message.tool_calls ?? []).map(({ id }) => id);
  const answered = messages.filter(({ role }) => role === 'tool').map((m) => m.tool_call_id);
  return String(asked) === String(answered) ? undefined : 'each tool call needs one tool message';
}

function completionOf(model, { content = null, tool_calls, finish_reason, usage }) {
  const calls = tool_calls?.map(([name, args], index) => ({
    id: `call_${index}`,
    type: 'function',
    function: { name, arguments: typeof args === 'string' ? args : JSON.stringify(args) },
  }));
  const message = { role: 'assistant', content, tool_calls: calls };
  return {
    object: 'chat.completion',
    model,
    choices: [
      { index: 0, message, finish_reason: finish_reason ?? (calls ? 'tool_calls' : 'stop') },
    ],
    usage: usage ?? { prompt_tokens: 10, completion_tokens: 5, total_tokens: 15 },
  };
}

/** A stand-in for an OpenAI-protocol provider, on loopback. By default it answers `re: <prompt>`. */
export class ModelServer {
  /** `{prompt, body, at, aborted}`, where `prompt` is the last user message. */
  calls = [];
  url;
  /** The JSON to answer with at other paths. */
  pages = new Map();
  private scripts = [];
  private server = createServer((request, response) => this.answer(request, response));

  static async start(port = 0) {
    const model = new ModelServer();
    await listen(model.server, port);
    model.url = `http://127.0.0.1:${model.server.address().port}/v1`;
    return model;
  }

  get env() {
    return { LLM_BASE_URL: this.url, LLM_API_KEY: MODEL_KEY, LLM_MODEL: 'test-model' };
  }

  /**
   * Scripts the answers to prompts that start with `start`, in turn; the last one repeats. An answer
   * is a text, `{content, tool_calls: [[name, args]], finish_reason, usage}`, `{status, headers,
   * body}`, or a function of the call that gives one of these, at once or later. A stream stops after
   * its text to await `midway(response)`, if the answer has one.
   */
  on(start, ...answers) {
    this.scripts.unshift({ start, answers });
  }

  /** Keeps such calls waiting until the function that it returns is called. */
  hold(start) {
    let release;
    const released = new Promise((resolve) => (release = resolve));
    this.on(start, ({ prompt }) => released.then(() => `re: ${prompt}`));
    return release;
  }

  callsFor(start) {
    return this.calls.filter(({ prompt }) => prompt.startsWith(start));
  }

  untilCalled(start, times = 1) {
    return until(() => this.callsFor(start).length >= times, `${times} calls for "${start}"`);
  }

  async stop() {
    this.server.closeAllConnections();
    await once(this.server.close(), 'close');
  }

  private async answer(request, response) {
    const send = (status, body, headers = {}) => {
      response.writeHead(status, { 'content-type': 'application/json', ...headers });
      response.end(typeof body === 'string' ? body : JSON.stringify(body));
    };
    const refuse = (status, message) => send(status, { error: { message } });
    if (this.pages.has(request.url)) return send(200, this.pages.get(request.url));
    if (request.url !== '/v1/chat/completions') return refuse(404, 'no such route');
    const { authorization } = request.headers;
    if (authorization !== `Bearer ${MODEL_KEY}`) return refuse(401, `bad key: ${authorization}`);
    const body = await json(request).catch(() => ({}));
    if (faultIn(body)) return refuse(400, faultIn(body));

    const prompt = body.messages.findLast(({ role }) => role === 'user').content;
    const call = { prompt, body, at: Date.now(), aborted: false };
    this.calls.push(call);
    response.on('close', () => (call.aborted = !response.writableFinished));

    const { answers = [`re: ${prompt}`] } =
      this.scripts.find(({ start }) => prompt.startsWith(start)) ?? {};
    const scripted = answers.length > 1 ? answers.shift() : answers[0];
    const answer = typeof scripted === 'function' ? await scripted(call) : scripted;
    if (answer.status) {
      return send(answer.status, answer.body ?? { error: { message: 'scripted' } }, answer.headers);
    }
    const script = typeof answer === 'string' ? { content: answer } : answer;
    const completion = completionOf(body.model, script);
    if (!body.stream) return send(200, completion);
    return streamCompletion(response, completion, body.stream_options, script.midway);
  }
}
