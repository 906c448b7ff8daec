import { afterAll, expect, it } from 'vitest';
import { ProtocolServer } from '../support/protocol-server.js';
import { withGalley } from '../support/stack.js';

const providers = await ProtocolServer.start();
let galley, acme;
// Node then prints each module that it loads.
withGalley((stack) => ({ galley, acme } = stack), {
  GALLEY_OUTBOUND_ALLOW: providers.host,
  NODE_DEBUG: 'esm',
});
afterAll(() => providers.stop());

it("loads a provider's package only when that provider is called", async () => {
  const loaded = () => [
    ...new Set(galley.output.match(/(?<=node_modules\/@ai-sdk\/)(?!provider)[\w-]+/g)),
  ];
  const { models } = await acme.post('/api/providers', providers.provider('google'));
  expect(loaded()).toEqual([]);

  await acme.post('/v1/chat/completions', {
    model: models[0].id,
    messages: [{ role: 'user', content: 'Hi' }],
  });

  await expect.poll(loaded).toEqual(['google']);
});
