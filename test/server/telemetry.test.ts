import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

const TRACE = '0af7651916cd43dd8448eb211c80319c';
const CALLER = 'b7ad6b7169203331';

const exports = [];
const collector = createServer(async (request, response) => {
  exports.push({ path: request.url, headers: request.headers, body: await text(request) });
  response.end();
});
const spans = () =>
  exports
    .filter(({ headers }) => headers['content-type'] === 'application/json')
    .flatMap(({ body }) => JSON.parse(body).resourceSpans[0].scopeSpans[0].spans)
    .map((span) => ({
      ...span,
      ...Object.fromEntries(
        span.attributes.map(({ key, value }) => [key, Object.values(value)[0]]),
      ),
    }));

let galley, acme, model, worker;
withGalley(
  (stack) => ({ galley, acme, model } = stack),
  async () => {
    await once(collector.listen(0, '127.0.0.1'), 'listening');
    return {
      GALLEY_ROLE: 'api',
      OTEL_EXPORTER_OTLP_ENDPOINT: `http://127.0.0.1:${collector.address().port}`,
      OTEL_EXPORTER_OTLP_PROTOCOL: 'http/json',
      OTEL_EXPORTER_OTLP_HEADERS: 'x-team=galley',
      OTEL_BSP_SCHEDULE_DELAY: '50',
    };
  },
);
beforeAll(async () => (worker = await galley.sibling({ GALLEY_ROLE: 'worker' })));
afterAll(async () => {
  await worker?.stop('SIGKILL');
  collector.close().closeAllConnections();
});

it("continues a caller's trace through request, run, step, model and tool, over two processes", async () => {
  const agent = await acme.agent({ tools: ['search_documents'] });
  model.on(
    'confidential',
    { tool_calls: [['search_documents', { query: 'confidential' }]] },
    'confidential',
  );
  const recipe = await acme.recipe([{ agent_id: agent.id, prompt_template: 'confidential' }]);
  const traceparent = `00-${TRACE}-${CALLER}-01`;
  const { body } = await acme.send(
    'POST',
    `${RECIPES}/${recipe.id}/execute?wait=30`,
    {},
    { traceparent },
  );

  const ours = () => spans().filter(({ traceId }) => traceId === TRACE);
  await until(() => ours().length === 6);
  const under = ({ spanId }) => ours().filter(({ parentSpanId }) => parentSpanId === spanId);
  const [request] = under({ spanId: CALLER });
  const [run] = under(request);
  const [step] = under(run);
  expect(request).toMatchObject({
    'http.response.status_code': 200,
    'galley.workspace.id': acme.id,
  });
  expect(run).toMatchObject({
    'galley.execution.id': body.execution_id,
    'galley.execution.status': 'completed',
  });
  expect(step).toMatchObject({ 'gen_ai.operation.name': 'invoke_agent', 'galley.step.id': 's1' });
  expect(under(step)).toMatchObject([
    { name: 'chat test-model', 'gen_ai.usage.input_tokens': 10, 'gen_ai.usage.output_tokens': 5 },
    { name: 'execute_tool search_documents', 'gen_ai.tool.call.id': 'call_0' },
    { 'gen_ai.request.model': 'test-model' },
  ]);
  expect(exports[0]).toMatchObject({ path: '/v1/traces', headers: { 'x-team': 'galley' } });
  expect(JSON.stringify(exports)).not.toContain('confidential');
});

it('marks a failure by its code, without its message', async () => {
  model.on('refused', { status: 400, body: { error: { message: 'confidential' } } });
  const { execution_id } = await acme.run(await acme.recipe(['refused']));

  const run = await until(() =>
    spans().find((span) => span['galley.execution.id'] === execution_id),
  );
  expect(run).toMatchObject({ status: { code: 2 }, 'error.type': expect.any(String) });
  expect(JSON.stringify(exports)).not.toContain('confidential');
});

it("serves each process's metrics to the operator alone", async () => {
  // Metrics count from a process's start.
  await Promise.all([galley.killAndRestart(), worker.killAndRestart()]);
  const agent = await acme.agent({ tools: ['search_documents'] });
  model.on('counted', { tool_calls: [['search_documents', { query: 'x' }]] }, 'Done.');
  model.on('refused', { status: 400 });
  await acme.run(await acme.recipe([{ agent_id: agent.id, prompt_template: 'counted' }]));
  await acme.run(await acme.recipe(['refused']));

  expect((await galley.as().send('GET', '/metrics')).status).toBe(401);
  expect((await acme.send('GET', '/metrics')).status).toBe(403);

  expect(await galley.operator.get('/metrics')).toMatch(
    /^galley_http_request_duration_seconds_count\{method="POST",route=".*execute",status="200"\} 2$/m,
  );
  expect((await worker.operator.get('/metrics')).split('\n')).toEqual(
    expect.arrayContaining([
      'galley_runs_ended_total{status="completed"} 1',
      'galley_runs_ended_total{status="failed"} 1',
      'galley_operation_duration_seconds_count{operation="model",outcome="error"} 1',
      'galley_model_tokens_total{type="input"} 20',
      'galley_service_up{service="queue"} 1',
    ]),
  );
});

it('shows the backlog when no worker is left, and sends protobuf by default', async () => {
  const env = { ...worker.env };
  onTestFinished(async () => {
    worker.env = env;
    await worker.killAndRestart();
  });
  await worker.stop();
  await acme.execute(await acme.recipe(['waits']));
  expect(await galley.operator.get('/metrics')).toContain('galley_jobs_due{kind="executions"} 1');

  Object.assign(worker.env, { OTEL_EXPORTER_OTLP_PROTOCOL: '', GALLEY_METRICS: 'false' });
  await worker.start();
  await until(() =>
    exports.some(
      ({ headers, body }) =>
        /protobuf/.test(headers['content-type']) && body.includes('invoke_agent'),
    ),
  );
  expect((await worker.operator.refusal('GET', '/metrics')).message).toContain('GALLEY_METRICS');
});
