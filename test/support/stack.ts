import { afterAll, beforeAll, beforeEach, expect } from 'vitest';
import { Galley, newDatabase } from './galley.js';
import { ModelServer } from './model-server.js';
import { placesWith, SECRETS } from './secrets.js';

/** A Galley, a model stand-in and one workspace, for the tests of a file. `ready` receives them. */
export function withGalley(ready, env = {}) {
  let galley;
  let model;
  beforeAll(async () => {
    model = await ModelServer.start();
    galley = await Galley.start({
      DATABASE_URL: await newDatabase({ seeded: true }),
      ...model.env,
      ...(typeof env === 'function' ? await env() : env),
    });
    await ready({ galley, model, acme: await galley.newWorkspace() });
  });
  beforeEach(({ onTestFailed }) => {
    const from = galley.output.length;
    onTestFailed(() => {
      const errors = galley.output.slice(from).match(/^.*"level":"error".*$/gm) ?? [];
      for (const line of errors.slice(0, 3)) console.error(line);
    });
  });
  afterAll(async () => {
    await galley?.stop('SIGKILL');
    await model?.stop();
    if (galley) expect(await placesWith(galley, SECRETS), 'secrets in plain text').toEqual([]);
  });
}
