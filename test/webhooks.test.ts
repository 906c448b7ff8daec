import { createRequire } from 'node:module';
import { expect, it } from 'vitest';
import { withGalley } from './support/stack.js';
import { RECIPES } from './support/workspace.js';

const GITHUB_EVENTS = createRequire(import.meta.url)('@octokit/webhooks-examples');
const TRIGGERED = { schedule_config: { type: 'trigger', trigger_config: { source: 'custom' } } };

let galley, acme, model;
withGalley((stack) => ({ galley, acme, model } = stack));

it("takes each of GitHub's issues payloads through three steps", async () => {
  const recipe = await acme.recipe(
    [
      'Classify {input.action}: {input.issue.title}',
      'Answer {input.issue.user.login} in {input.repository.full_name}: {input.issue.body}',
      'Post on #{input.issue.number}: {previous_output}',
    ],
    TRIGGERED,
  );
  const { examples } = GITHUB_EVENTS.find(({ name }) => name === 'issues');
  expect(examples.length).toBeGreaterThan(20);

  for (const payload of examples) {
    const run = await galley.as().post(`${recipe.webhook_url}?wait=30`, payload);

    const { action, issue, repository } = payload;
    const second = `Answer ${issue.user.login} in ${repository.full_name}: ${issue.body ?? ''}`;
    const prompts = [
      `Classify ${action}: ${issue.title}`,
      second,
      `Post on #${issue.number}: re: ${second}`,
    ];
    expect(model.calls.slice(-3).map(({ prompt }) => prompt)).toEqual(prompts);
    expect(run).toMatchObject({
      status: 'completed',
      triggered_by: 'webhook',
      input_data: payload,
    });
  }
});

it('answers 202 at once, and keeps the digits of a long number', async () => {
  const recipe = await acme.recipe(['id {input.id}'], TRIGGERED);
  const { status, body } = await galley
    .as()
    .send('POST', recipe.webhook_url, '{"id": 1234567890123456789}', {
      'content-type': 'application/json',
    });

  expect([status, Object.keys(body)]).toEqual([202, ['execution_id', 'status']]);
  expect((await acme.outcomeOf(body)).step_results[0].prompt).toBe('id 1234567890123456789');
  expect((await acme.send('GET', `${RECIPES}/executions/${body.execution_id}`)).text).toContain(
    '{"id":1234567890123456789}',
  );
});

it('keeps its address over an edit, and loses it with its trigger', async () => {
  const { id, webhook_url, schedule_config } = await acme.recipe(['x'], TRIGGERED);

  expect(await acme.put(`${RECIPES}/${id}`, { schedule_config })).toMatchObject({ webhook_url });
  await acme.put(`${RECIPES}/${id}`, { schedule_config: { type: 'manual' } });
  expect((await galley.as().send('POST', webhook_url, {})).status).toBe(404);
});
