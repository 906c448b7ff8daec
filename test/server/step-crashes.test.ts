import { describe, expect, it } from 'vitest';
import { never, reply, startApi } from '../support/api-server.js';
import { withGalley } from '../support/stack.js';
import { forEach, http, resultOf, untilAsked, waitFor } from '../support/steps.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

let galley, model, acme;
withGalley((stack) => ({ galley, model, acme } = stack), {
  GALLEY_OUTBOUND_ALLOW: '127.0.0.1',
  GALLEY_LEASE_SECONDS: '2',
});

/**
 * Holds back some writes of steps, until the function that it returns is called. In a shared commit
 * the error is a plain one, which splits the group. Alone it is one that a worker waits out.
 */
async function holdCheckpoints(condition) {
  await galley.sql(`
    CREATE OR REPLACE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$
    BEGIN
      RAISE 'held' USING ERRCODE = CASE current_setting('lock_timeout') WHEN '200ms' THEN 'XX000' ELSE '53300' END;
    END $$;
    CREATE TRIGGER hold BEFORE INSERT ON execution_steps FOR EACH ROW WHEN (${condition}) EXECUTE FUNCTION hold()`);
  return () => galley.sql('DROP TRIGGER hold ON execution_steps');
}

describe('the ticket flow', () => {
  const STEPS = ['order', 'draft', 'review', 'send', 'answer'];

  /** One ticket for each place at which the process can die. All are at their place when it does. */
  it.each([false, true])(
    'survives kill -9 at every boundary and in every call, with at_most_once %s',
    async (at_most_once) => {
      const places = [
        ...STEPS.map((id) => `before-${id}-is-stored`),
        'in-order',
        'in-draft',
        'in-send',
        'waiting-review',
        'waiting-answer',
      ];
      const tickets = places.map((place) => `${at_most_once}-${place}`);
      let isKilled = false;
      const hangs = (ticket, call) => !isKilled && ticket.endsWith(`in-${call}`);
      const shop = await startApi(({ path }) => (hangs(path, 'order') ? never() : {}));
      const desk = await startApi(({ path }) => (hangs(path, 'send') ? never() : {}));
      model.on('Answer', ({ prompt }) => (hangs(prompt, 'draft') ? never() : 'A draft'));
      const steps = [
        http('GET', `${shop.url}/{input.ticket}`),
        { prompt_template: 'Answer {input.ticket}' },
        { kind: 'human', message: '{input.ticket}', value: '{steps.draft.output}' },
        http(
          'POST',
          `${desk.url}/{input.ticket}`,
          { body: { text: '{steps.review.output}' } },
          { at_most_once },
        ),
        waitFor('replied', '{input.ticket}'),
      ].map((step, index) => ({ ...step, step_id: STEPS[index] }));
      const recipe = await acme.recipe(steps, { labels: { ticket: '{input.ticket}' } });
      await galley.sql(`
      CREATE OR REPLACE FUNCTION is_held(run text, step text) RETURNS boolean LANGUAGE sql AS $$
        SELECT labels->>'ticket' LIKE '%before-' || step || '-is-stored' FROM executions WHERE execution_id = run $$`);
      const release = await holdCheckpoints(
        `NEW.progress->>'status' = 'completed' AND is_held(NEW.execution_id, NEW.step_id)`,
      );

      const runs = await Promise.all(tickets.map((ticket) => acme.execute(recipe, { ticket })));
      const finish = async (run, index, isEarly) => {
        const ticket = tickets[index];
        const comesLate = (...ends) => ends.some((end) => ticket.endsWith(end));
        const isReviewLate = comesLate(
          'order',
          'order-is-stored',
          'draft',
          'draft-is-stored',
          'waiting-review',
        );
        if (isReviewLate !== isEarly)
          await acme.post(`/api/approvals/${(await untilAsked(acme, run))[0].id}/approve`, {
            value: 'Edited',
          });
        if (comesLate('answer-is-stored') === isEarly)
          await acme.post('/api/events', { name: 'replied', key: ticket });
      };
      await Promise.all(runs.map((run, index) => finish(run, index, true)));
      await until(
        () => desk.requests.length === 4 && model.callsFor(`Answer ${at_most_once}`).length === 8,
      );
      await acme.untilStatus(runs.at(-1), 'waiting');
      await galley.stop('SIGKILL');
      await release();
      isKilled = true;
      await galley.start();
      await Promise.all(runs.map((run, index) => finish(run, index, false)));

      for (const [index, place] of places.entries()) {
        const ticket = tickets[index];
        const { status, error_code } = await acme.outcomeOf(runs[index]);
        const sent = desk.requests.filter(({ path }) => path === `/${ticket}`);
        const wasCutIn = (step) => [`in-${step}`, `before-${step}-is-stored`].includes(place);
        const isUnknown = at_most_once && wasCutIn('send');
        expect({
          place,
          status,
          error_code,
          keys: new Set(sent.map(({ key }) => key)).size,
          sent: sent.map(({ json }) => json.text),
          fetched: shop.to(`/${ticket}`).length,
          drafted: model.callsFor(`Answer ${ticket}`).length,
        }).toEqual({
          place,
          status: isUnknown ? 'failed' : 'completed',
          error_code: isUnknown ? 'outcome_unknown' : null,
          keys: 1,
          sent: Array(wasCutIn('send') && !at_most_once ? 2 : 1).fill('Edited'),
          fetched: wasCutIn('order') ? 2 : 1,
          drafted: wasCutIn('draft') ? 2 : 1,
        });
      }
    },
  );
});

it('a cron recipe enriches 200 leads, 10 at a time, through a failure and a crash, and sends one digest', async () => {
  let isKilled = false;
  const leads = Array.from({ length: 200 }, (_, id) => ({ id }));
  const crm = await startApi(({ path }) => {
    if (path === '/leads') return leads;
    const id = Number(path.split('/')[2]);
    return id === 17
      ? reply(404, 'Gone')
      : id >= 100 && id < 110 && !isKilled
        ? never()
        : { size: id };
  });
  const slack = await startApi();
  const { id: agent_id } = await acme.agent();
  const enrich = [
    http('GET', `${crm.url}/company/{item.id}`),
    { agent_id, prompt_template: 'Sum up {steps.i1.output.body.size}.' },
  ];
  const recipe = await acme.recipe(
    [
      http('GET', `${crm.url}/leads`),
      forEach('{steps.s1.output.body}', enrich, { concurrency: 10, on_item_error: 'continue' }),
      http('POST', slack.url, { body: '{steps.s2.output}' }),
    ],
    { schedule_config: { type: 'cron', cron_expression: '@daily' } },
  );
  await galley.sql(
    `UPDATE cron_schedules SET due_at = now(), next_run_at = date_trunc('minute', now()) WHERE recipe_id = $1`,
    [recipe.id],
  );
  await crm.untilSent('/company', 110);
  await galley.stop('SIGKILL');
  expect(crm.to('/company')).toHaveLength(110);
  isKilled = true;
  await galley.start();

  const { items } = await acme.get(`${RECIPES}/${recipe.id}/executions`);
  expect(resultOf(await acme.outcomeOf(items[0])).status).toBe(200);
  expect([
    items.length,
    crm.to('/leads').length,
    crm.to('/company').length,
    model.callsFor('Sum up').length,
  ]).toEqual([1, 1, 210, 199]);
  expect(slack.requests.map(({ json }) => json)).toEqual([
    {
      results: leads.map(({ id }) => (id === 17 ? null : `re: Sum up ${id}.`)),
      failed: [{ index: 17, error: expect.stringContaining('404: Gone') }],
    },
  ]);
});
