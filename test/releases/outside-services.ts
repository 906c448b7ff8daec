import { createHmac } from 'node:crypto';
import { onTestFinished } from 'vitest';
import { ComposioServer } from '../support/composio-server.js';
import { startToolServer } from '../support/mcp-servers.js';
import { ModelServer } from '../support/model-server.js';
import { startReceiver } from '../support/receiver.js';
import { TENANT_SECRET } from '../support/secrets.js';
import { VectorModels } from '../support/vector-models.js';

/** Recorded data holds these addresses, some of them encrypted, so the ports cannot change. */
const PORTS = { model: 24101, tools: 24102, receiver: 24103 };

/** The stand-ins that a recorded installation talks to, for the length of one test. */
export async function startOutsideServices() {
  const model = await ModelServer.start(PORTS.model);
  const tools = await startToolServer(
    { reserve: () => 'reserved', charge: () => 'charged' },
    TENANT_SECRET,
    PORTS.tools,
  );
  const receiver = await startReceiver(PORTS.receiver);
  const [composio, vectors] = await Promise.all([ComposioServer.start(), VectorModels.start()]);
  onTestFinished(() => Promise.all([model, tools, composio, vectors].map((one) => one.stop())));
  const env = {
    ...model.env,
    ...composio.env,
    ...vectors.env.embedding,
    GALLEY_OUTBOUND_ALLOW: '127.0.0.1',

    GALLEY_LEASE_SECONDS: '4',
  };
  return { model, tools, receiver, composio, vectors, env };
}

/** Sends an event to a recipe's webhook, signed as GitHub signs, and waits for the run. */
export function deliver(galley, webhookUrl, deliveryId, secret = TENANT_SECRET) {
  const body = '{"text": "signed"}';
  return galley.as().send('POST', `${new URL(webhookUrl).pathname}?wait=30`, body, {
    'content-type': 'application/json',
    'x-github-delivery': deliveryId,
    'x-hub-signature-256': `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`,
  });
}
