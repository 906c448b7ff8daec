import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { hasAwsSignature } from './aws-signature.js';
import { listen } from './listen.js';
import { MODEL_KEY } from './model-server.js';
import { WIRES } from './provider-wires.js';

/** The prompt's first word chooses the answer. */
function answerTo({ prompt, tools, result, schema, forcedTool }) {
  const [word] = prompt.split(' ');
  if (word === 'Look' && !result) {
    return { thinking: 'I should look it up.', call: [tools[0], { query: 'opening hours' }] };
  }
  if (word === 'Look') return { text: `Found: ${result}` };
  if (forcedTool) return { call: [forcedTool, { urgent: true }] };
  if (schema) return { text: '{"urgent":true}' };
  const ending = ['filter', 'length', 'error', 'cut'].includes(word) ? word : undefined;
  return { text: `re: ${prompt}`, ending };
}

/** A stand-in for a provider of each protocol, on loopback. */
export class ProtocolServer {
  calls = [];
  host;
  private server = createServer((request, response) => this.answer(request, response));

  static async start() {
    const providers = new ProtocolServer();
    await listen(providers.server);
    providers.host = `127.0.0.1:${providers.server.address().port}`;
    return providers;
  }

  /** The fields of `POST /api/providers`. */
  provider(protocol) {
    const { base, model } = WIRES[protocol];
    const base_url = `http://${this.host}${protocol === 'azure' ? '' : `/${protocol}`}${base}`;
    return { name: protocol, protocol, base_url, api_key: MODEL_KEY, models: [model] };
  }

  async stop() {
    this.server.closeAllConnections();
    await once(this.server.close(), 'close');
  }

  private async answer(request, response) {
    const { pathname } = new URL(request.url, 'http://provider');
    // Azure's URL is only a host.
    const [, protocol, path] =
      pathname.startsWith('/openai/v1/') && request.headers['api-key']
        ? [null, 'azure', pathname]
        : /^\/([^/]*)(.*)$/.exec(pathname);
    const wire = WIRES[protocol] ?? WIRES.openai;
    const send = (status, body, headers = {}) =>
      response
        .writeHead(status, { 'content-type': 'application/json', ...headers })
        .end(JSON.stringify(body));
    if (!wire.chat.test(path) && path !== wire.models[0]) return send(404, wire.error('Not found'));
    const sent = await text(request);
    const key = (await hasAwsSignature(request, sent)) ? MODEL_KEY : wire.keyOf(request.headers);
    if (key !== MODEL_KEY) return send(401, wire.error(`Bad key: ${key}`));
    if (request.method === 'GET') return send(200, wire.models[1](wire.model));

    if (sent === '{}') return send(400, wire.error('The request is empty'));
    const body = JSON.parse(sent);
    const asked = wire.read(body);
    if (asked.fault) return send(400, wire.error(asked.fault));
    const call = { ...asked, protocol, body, headers: request.headers, closed: false };
    this.calls.push(call);
    response.on('close', () => (call.closed = true));
    if (asked.prompt === 'limit') return send(429, wire.error('Slow down'), { 'retry-after': '7' });
    if (asked.prompt === 'hang') return;
    response.writeHead(200, {
      'content-type': asked.isWhole ? 'application/json' : 'text/event-stream',
    });
    for (const event of wire.write(answerTo(asked), asked)) response.write(event);
    response.end();
  }
}
