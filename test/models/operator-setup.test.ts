import { afterAll, expect, it, onTestFinished } from 'vitest';
import { command, Galley } from '../support/galley.js';
import { MODEL_KEY } from '../support/model-server.js';
import { ProtocolServer } from '../support/protocol-server.js';

const providers = await ProtocolServer.start();
afterAll(() => providers.stop());

it.each(['anthropic', 'azure'])('starts, and passes doctor, with LLM_PRESET=%s', async (preset) => {
  const { base_url, models } = providers.provider(preset);
  const galley = await Galley.start({
    LLM_PRESET: preset,
    LLM_BASE_URL: base_url,
    LLM_API_KEY: MODEL_KEY,
    LLM_MODEL: models[0],
  });
  onTestFinished(() => galley.stop('SIGKILL'));
  const team = await galley.newWorkspace();
  const doctor = async (env) => (await command({ ...galley.env, ...env }, 'doctor')).output;

  expect((await team.run(await team.recipe(['Hi']))).output_data.final_output).toBe('re: Hi');
  expect(await doctor()).toMatch(/^ok +Model/m);
  expect(await doctor({ LLM_API_KEY: 'wrong' })).toMatch(/^FAIL +Model.*Check LLM_API_KEY/m);
});

it("takes a new price list at an upgrade, and keeps the operator's changes", async () => {
  const galley = await Galley.start();
  onTestFinished(() => galley.stop('SIGKILL'));
  const team = await galley.newWorkspace();
  const inputPrices = async () => {
    const { items } = await team.get('/api/models?limit=100');
    return Object.fromEntries(items.map((model) => [model.id, model.input_usd_per_million]));
  };
  const listed = await inputPrices();
  const [repriced, deleted, outdated] = Object.keys(listed).filter((id) => id !== 'offline');
  const price = { input_usd_per_million: 77, output_usd_per_million: 77 };
  await galley.operator.put(`/api/admin/models/${repriced}`, price);
  await galley.operator.delete(`/api/admin/models/${deleted}`);
  await galley.operator.put('/api/admin/models/own', price);
  // What an older list would have left.
  await galley.sql(`
    UPDATE model_catalog SET input_usd_per_million = 99 WHERE id = '${outdated}';
    INSERT INTO model_catalog (id, input_usd_per_million, output_usd_per_million, is_built_in)
      VALUES ('retired', 5, 5, true);
    DELETE FROM installation WHERE name = 'seed:model price list'`);

  await galley.killAndRestart();

  expect(await inputPrices()).toEqual({ ...listed, [repriced]: 77, [deleted]: undefined, own: 77 });
  expect((await team.get('/api/marketplace/items?search=retired')).items).toEqual([]);
  await team.put('/api/workspaces/current', { settings: { default_model: 'retired' } });
  expect((await inputPrices()).retired).toBe(5);
});
