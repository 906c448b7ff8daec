import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { until } from './until.js';

export const PROMPTS = '/api/admin/prompts';
export const METRICS = [
  'completeness',
  'is_helpful',
  'is_concise',
  'prompt_adherence',
  'factual_accuracy',
];
export const CHECKS = ['toxicity', 'prompt_injection', 'content_moderation'];
export const WORKER_TOKEN = 'the-worker-token-of-the-tests';

export function verdict(score, names = METRICS, more = {}) {
  return Object.fromEntries(
    names.map((name) => [name, { score, reason: `${name} is ${score}`, ...more }]),
  );
}

/** Starts an evaluation, and answers with it once it has ended. */
export async function evaluated(galley, slug, body) {
  return ended(galley, await galley.operator.post(`${PROMPTS}/${slug}/assess`, body));
}

export function ended(galley, { prompt_id, id }) {
  return until(async () => {
    const run = await galley.operator.get(`${PROMPTS}/${prompt_id}/assessment-runs/${id}`);
    return ['completed', 'failed'].includes(run.status) && run;
  });
}

const REQUIRED = {
  '/assess': ['prompt_content'],
  '/safety': ['prompt_content'],
  '/score': ['input_text', 'output_text'],
  '/optimize': ['prompt_content', 'dataset'],
};

/** A stand-in for a FutureAGI worker, on loopback. It likes prompts that say "better". */
export class WorkerServer {
  calls = [];
  private polls = 0;
  private server = createServer(async (request, response) => {
    const body = request.method === 'POST' ? await json(request) : {};
    const [status, answer] = this.answer(request, body);
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(answer));
  });

  static async start() {
    const worker = new WorkerServer();
    await once(worker.server.listen(0, '127.0.0.1'), 'listening');
    return worker;
  }

  get env() {
    const url = `http://127.0.0.1:${this.server.address().port}`;
    return { AGENT_OPT_WORKER_URL: url, AGENT_OPT_WORKER_TOKEN: WORKER_TOKEN };
  }

  stop() {
    this.server.close().closeAllConnections();
  }

  private answer({ url, headers }, body) {
    if (headers['x-internal-token'] !== WORKER_TOKEN) return [401, { detail: 'bad token' }];
    const missing = REQUIRED[url]?.find((field) => !body[field]?.length);
    if (missing) return [422, { detail: [{ loc: ['body', missing], type: 'missing' }] }];
    this.calls.push({ url, body });
    if (url === '/optimize') return [200, { job_id: 'j1', status: 'starting' }];
    if (url === '/optimize/j1') {
      if (this.polls++ === 0) return [200, { status: 'running' }];
      return [200, { status: 'completed', optimized_prompt: 'Be better, {agent_name}.' }];
    }
    if (url === '/safety')
      return [200, { safe: false, checks: verdict(0, CHECKS, { safe: false }) }];
    if (!REQUIRED[url]) return [404, { detail: 'Not Found' }];
    const scores = verdict(body.prompt_content?.includes('better') ? 1 : 0.25, body.metrics);
    if (body.test_input === 'broken') scores.is_concise = { error: 'the SDK timed out' };
    return [200, { scores }];
  }
}
