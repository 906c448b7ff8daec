import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

const THINK_MILLISECONDS = 30;
/** A worker that was frozen as it made a call sends that call when it wakes. */
const WAKING_MILLISECONDS = 3000;

/**
 * The model, which sees every call. Each answer is a new number, and each step's prompt holds the
 * answer before it. So a run that goes on from two different answers has repeated a finished step.
 */
export class Witness {
  violations = [];
  repeats = 0;
  thawedAt = 0;
  /** By event: for each step, the answer that it built on. */
  builtOn = new Map();
  /** By name: the value and the idempotency key with which an effect first came. */
  effects = new Map();
  #answers = 0;
  #failsUntil = 0;

  static async start() {
    const witness = new Witness();
    const server = createServer((request, response) =>
      text(request).then(
        (body) =>
          request.url === '/effects'
            ? witness.#receiveEffect(body, request, response)
            : witness.#answer(body, response),
        () => response.destroy(),
      ),
    );
    await once(server.listen(0, '127.0.0.1').unref(), 'listening');
    witness.url = `http://127.0.0.1:${server.address().port}`;
    witness.env = {
      GALLEY_OUTBOUND_ALLOW: '127.0.0.1',
      LLM_BASE_URL: `${witness.url}/v1`,
      LLM_MODEL: 'chaos',
    };
    return witness;
  }

  expect(holds, violation) {
    if (!holds) this.violations.push(violation);
  }

  checkMarkers(said, what, own) {
    const markers = new Set([own, ...(said.match(/marker\d+x/g) ?? [])].filter(Boolean));
    this.expect(markers.size <= 1, `${what} holds the markers ${[...markers]}`);
  }

  async failFor(milliseconds) {
    this.#failsUntil = Date.now() + milliseconds;
    await sleep(milliseconds);
  }

  async #answer(body, response) {
    this.checkMarkers(body, 'A call to the model');
    if (Date.now() < this.#failsUntil) return response.writeHead(503).end();
    const { messages } = JSON.parse(body);
    const [step, event, before] = messages
      .findLast(({ role }) => role === 'user')
      .content.split(' ');
    const searches = step === '1' && event.endsWith('0') && messages.at(-1).role !== 'tool';
    if (/^\d$/.test(step) && !searches) this.#see(event, Number(step), before);
    await sleep(THINK_MILLISECONDS);
    const search = {
      id: 'call',
      type: 'function',
      function: { name: 'search_documents', arguments: '{"query":"note"}' },
    };
    const message = searches ? { tool_calls: [search] } : { content: `answer${this.#answers++}` };
    response.end(JSON.stringify({ choices: [{ message }], usage: { prompt_tokens: 1 } }));
  }

  async #receiveEffect(body, { headers }, response) {
    const { name, value } = JSON.parse(body);
    const print = JSON.stringify([value, headers['idempotency-key']]);
    if (this.effects.has(name)) this.repeats++;
    else this.effects.set(name, print);
    this.expect(
      this.effects.get(name) === print,
      `${name}: it came again with another value or key`,
    );
    await sleep(THINK_MILLISECONDS);
    response.end(`answer${this.#answers++}`);
  }

  #see(event, step, before) {
    const seen = this.builtOn.get(event) ?? [];
    this.builtOn.set(event, seen);
    if (step in seen) this.repeats++;
    this.expect((seen[step] ?? before) === before, `${event}: step ${step - 1} finished twice`);
    const isLate = seen.length > step + 1 && Date.now() - this.thawedAt > WAKING_MILLISECONDS;
    this.expect(!isLate, `${event}: step ${step} was called after it had finished`);
    seen[step] = before;
  }
}
