// The peer: the same webhook and three checkpointed model calls as a DBOS workflow, behind the same
// HTTP server and client as Galley's, on an embedded Postgres started just as Galley's is.
// With `queued`, runs go through DBOS's queue. With `unstored` there is no DBOS: that is the ceiling.
import { DBOS } from '@dbos-inc/dbos-sdk';
import { fastify } from 'fastify';
import { request } from 'undici';
import { EmbeddedPostgres } from '#platform/embedded-postgres';

async function callModel(content) {
  const { body } = await request(`${process.env.LLM_BASE_URL}/chat/completions`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ model: 'bench', messages: [{ role: 'user', content }] }),
  });
  return (await body.json()).choices[0].message.content;
}

const [mode] = process.argv.slice(2);

async function inThreeSteps(input, step) {
  let text = input.text;
  for (const name of ['one', 'two', 'three'])
    text = await step(() => callModel(`${name} ${text}`), { name });
  return text;
}

async function startDbos() {
  const workflow = DBOS.registerWorkflow(
    (input) => inThreeSteps(input, (call, settings) => DBOS.runStep(call, settings)),
    { name: 'threeSteps' },
  );
  const { DATABASE_URL, DATA_DIR } = process.env;
  const postgres = DATABASE_URL
    ? undefined
    : await EmbeddedPostgres.start(DATA_DIR, 'bench', console.error);
  DBOS.setConfig({
    name: 'bench',
    systemDatabaseUrl: DATABASE_URL ?? postgres.url,
    logLevel: 'error',
  });
  await DBOS.launch();
  process.on('SIGTERM', async () => {
    await DBOS.shutdown();
    await postgres?.stop();
    process.exit(0);
  });
  if (mode !== 'queued') return workflow;
  await DBOS.registerQueue('runs', { minPollingIntervalMs: 100 });
  return async (input) =>
    (await DBOS.startWorkflow(workflow, { queueName: 'runs' })(input)).getResult({
      pollingIntervalMs: 250,
    });
}

const run =
  mode === 'unstored' ? (input) => inThreeSteps(input, (call) => call()) : await startDbos();
const server = fastify().post('/webhook', async ({ body }) => ({
  status: 'completed',
  output_data: { final_output: await run(body) },
}));
console.log(`ready at ${await server.listen({ host: '127.0.0.1', port: 0 })}`);
