// The peer: the same webhook and three checkpointed model calls as a DBOS workflow, behind the same
// HTTP server and client as Galley's, on an embedded Postgres started just as Galley's is.
import { DBOS } from '@dbos-inc/dbos-sdk';
import { fastify } from 'fastify';
import { request } from 'undici';
import { EmbeddedPostgres } from '#embedded';

async function callModel(content) {
  const { body } = await request(`${process.env.LLM_BASE_URL}/chat/completions`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ model: 'bench', messages: [{ role: 'user', content }] }),
  });
  return (await body.json()).choices[0].message.content;
}

const threeSteps = DBOS.registerWorkflow(
  async (input) => {
    let text = input.text;
    for (const name of ['one', 'two', 'three']) {
      text = await DBOS.runStep(() => callModel(`${name} ${text}`), { name });
    }
    return text;
  },
  { name: 'threeSteps' },
);

const postgres = await EmbeddedPostgres.start(process.env.DATA_DIR, 'bench', console.error);
DBOS.setConfig({ name: 'bench', systemDatabaseUrl: postgres.url, logLevel: 'error' });
await DBOS.launch();

const server = fastify().post('/webhook', async ({ body }) => ({
  status: 'completed',
  output_data: { final_output: await threeSteps(body) },
}));
console.log(`ready at ${await server.listen({ host: '127.0.0.1', port: 0 })}`);

process.on('SIGTERM', async () => {
  await DBOS.shutdown();
  await postgres.stop();
  process.exit(0);
});
