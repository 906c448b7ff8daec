import examples from '@octokit/webhooks-examples' with { type: 'json' };
import { expect, it } from 'vitest';
import { reviewedReplies } from '../../seeds/starter/reviewed-replies.js';
import { startApi } from '../support/api-server.js';
import { withGalley } from '../support/stack.js';
import { resultOf, untilAsked } from '../support/steps.js';
import { RECIPES } from '../support/workspace.js';

let galley;
withGalley((stack) => ({ galley } = stack), { GALLEY_OUTBOUND_ALLOW: '127.0.0.1' });

/** Installs a marketplace recipe, points all its requests at `api`, and gives it its secrets. */
async function installed(name, api) {
  const acme = await galley.newWorkspace();
  const [item] = (await acme.get(`/api/marketplace/items?type=recipe&search=${name}`)).items;
  const { id, warnings } = await acme.post(`/api/marketplace/items/${item.id}/install`);
  const steps = JSON.stringify((await acme.get(`${RECIPES}/${id}`)).steps).replace(
    /https:\/\/[\w.]+/g,
    api.url,
  );
  for (const [, secret] of steps.matchAll(/\{secrets\.(\w+)\}/g)) {
    expect(warnings.join()).toContain(`no secret ${secret}`);
    await acme.put(`/api/secrets/${secret}`, {
      value: `key of ${secret}`,
      allowed_hosts: [api.host],
    });
  }
  const recipe = await acme.put(`${RECIPES}/${id}`, { steps: JSON.parse(steps) });
  expect(recipe.warnings).toEqual([]);
  return {
    acme,
    recipe,
    setup: (await acme.get(`/api/marketplace/items/${item.id}`)).dependencies.setup,
  };
}

async function approve(acme, run, value) {
  await acme.post(`/api/approvals/${(await untilAsked(acme, run))[0].id}/approve`, { value });
}

const sentTo = (api) => api.requests.map(({ method, path, json }) => [method, path, json]);

it('answers an order question, and leaves the ticket open when the customer replies', async () => {
  const api = await startApi();
  const { acme, recipe } = await installed('order question', api);
  const run = await acme.execute(recipe, { ticket_id: 9, order_id: 'A7', text: 'Where is it?' });
  await approve(acme, run, 'On its way.');
  await acme.post('/api/events', { name: 'ticket.replied', key: 9 });

  expect((await acme.outcomeOf(run)).status).toBe('completed');
  expect(sentTo(api)).toEqual([
    ['GET', '/orders/A7', undefined],
    ['POST', '/tickets/9/replies', { text: 'On its way.' }],
  ]);
});

it("posts an approved reply on a new issue, for GitHub's own example of the event", async () => {
  const api = await startApi();
  const { acme, recipe, setup } = await installed('first reply', api);
  const events = examples.find(({ name }) => name === 'issues').examples;
  const opened = events.find(({ action }) => action === 'opened');
  const run = await acme.execute(recipe, opened);
  await approve(acme, run, 'Thank you.');
  await acme.outcomeOf(run);

  expect(
    (
      await acme.run(
        recipe,
        events.find(({ action }) => action === 'labeled'),
      )
    ).status,
  ).toBe('completed');
  expect(sentTo(api)).toEqual([
    [
      'POST',
      `/repos/${opened.repository.full_name}/issues/${opened.issue.number}/comments`,
      { body: 'Thank you.' },
    ],
  ]);
  expect(setup).toContain('It sends requests to api.github.com, with the secret GITHUB.');
});

it.each([
  [true, null],
  [false, 'invalid_output'],
])('posts one digest of leads, where Slack says ok: %s', async (ok, error_code) => {
  const api = await startApi(({ path }) =>
    path === '/leads' ? [{ name: 'Ada' }, { name: 'Bo' }] : { ok },
  );
  const { acme, recipe } = await installed('lead digest', api);

  expect(await acme.run(recipe, { channel: 'C1' })).toMatchObject({ error_code });
  expect(api.to('/api').map(({ json }) => json)).toEqual([
    { channel: 'C1', text: expect.stringMatching(/^2 new leads\n•[^]*Ada[^]*•[^]*Bo/) },
  ]);
});

it("answers each question of a message in the starter's second recipe", async () => {
  const acme = await galley.newWorkspace();
  const recipe = await acme.post(RECIPES, reviewedReplies((await acme.agent()).id));
  const run = await acme.execute(recipe, { message: 'Refund?\r\n\r\nInvoice?\n\nRefund?' });
  await approve(acme, run);

  expect(resultOf(await acme.outcomeOf(run))).toBe(
    '> Refund?\n\nre: Refund?\n\n> Invoice?\n\nre: Invoice?',
  );
});
