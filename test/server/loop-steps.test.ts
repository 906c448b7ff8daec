import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { never, reply, startApi } from '../support/api-server.js';
import { openStream } from '../support/event-stream.js';
import { startReceiver } from '../support/receiver.js';
import { withGalley } from '../support/stack.js';
import {
  code,
  echo,
  forEach,
  http,
  pathOf,
  repeat,
  resultOf,
  untilAsked,
} from '../support/steps.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

let galley, acme;
withGalley((stack) => ({ galley, acme } = stack), { GALLEY_OUTBOUND_ALLOW: '127.0.0.1' });

const runOf = async (steps, input = {}, fields = {}) =>
  acme.run(await acme.recipe(steps, fields), input);
const range = (length) => Array.from({ length }, (_, index) => index);
const retry = async (run, body = {}) =>
  acme.outcomeOf(await acme.post(`${pathOf(run)}/retry`, body));
const openRuns = (run) =>
  galley.sql('SELECT 1 FROM executions WHERE root_id = $1 AND completed_at IS NULL', [
    run.execution_id,
  ]);

describe('for_each', () => {
  it('keeps to its concurrency and to the order of its items, over several batches', async () => {
    let active = 0;
    let most = 0;
    const api = await startApi(async ({ path }) => {
      most = Math.max(most, ++active);
      await sleep(Number(path.slice(1)) < 20 ? 200 : 0);
      active--;
      return Number(path.slice(1)) * 2;
    });
    const steps = [http('GET', `${api.url}/{item}`), echo('{steps.i1.output.body}')];
    const run = await runOf([forEach('{input.list}', steps, { concurrency: 7 })], {
      list: range(450),
    });

    expect(resultOf(run)).toEqual({ results: range(450).map((n) => n * 2), failed: [] });
    expect([most, api.requests.length, new Set(api.requests.map(({ key }) => key)).size]).toEqual([
      7, 450, 450,
    ]);
    expect(run.step_results[0].child_runs).toEqual({ total: 450, completed: 450, failed: 0 });

    const events = (await (await openStream(acme, `${pathOf(run)}/events`)).ended).slice(0, -1);
    expect(events.map(({ id }) => Number(id))).toEqual(range(events.length).map((n) => n + 1));
    expect(events.filter(({ event }) => event === 'item.completed')).toHaveLength(450);
    const rest = await (
      await openStream(acme, `${pathOf(run)}/events`, { headers: { 'last-event-id': '440' } })
    ).ended;
    expect(rest.slice(0, -1)).toEqual(events.slice(440));
    const [{ kept }] = await galley.sql(
      'SELECT jsonb_array_length(timeline) AS kept FROM executions WHERE execution_id = $1',
      [run.execution_id],
    );
    expect(kept).toBeLessThan(40);
    const page = await acme.get(`${pathOf(run)}/steps?skip=35&limit=2`);
    expect([page.total, page.items.map(({ path }) => path)]).toEqual([
      901,
      ['s1[17].i1', 's1[17].i2'],
    ]);
  });

  it('reads the input, outer steps and the nearest item from any depth', async () => {
    const inner = forEach('{item.cells}', [
      echo('{input.prefix}{steps.s1.output}{steps.row.output}{index}{item}'),
    ]);
    const run = await runOf(
      [echo('-'), forEach('{input.rows}', [echo('{item.name}', { step_id: 'row' }), inner])],
      {
        prefix: '>',
        rows: [
          { name: 'a', cells: ['x', 'y'] },
          { name: 'b', cells: [] },
        ],
      },
    );

    expect(resultOf(run).results.map(({ results }) => results)).toEqual([['>-a0x', '>-a1y'], []]);
  });

  it('with continue, reports the failed items, and is no grade A', async () => {
    const step = code('if (input.n === 1) throw new Error("no one"); return input.n', {
      n: '{item}',
    });
    const run = await runOf([forEach([0, 1, 2], [step], { on_item_error: 'continue' })]);

    expect(resultOf(run)).toEqual({
      results: [0, null, 2],
      failed: [{ index: 1, error: expect.stringContaining('no one') }],
    });
    expect(run.quality.grade).toBe('B');
    expect(
      (await acme.get(`${pathOf(run)}/steps?status=failed`)).items.map(({ path }) => path),
    ).toEqual(['s1[1].i1']);
  });

  it('stops at a failure, and retries repeat no finished step of any item', async () => {
    const broken = new Set(['/b/3', '/b/6']);
    const api = await startApi(({ path }) => (broken.delete(path) ? reply(400) : {}));
    const steps = [http('POST', `${api.url}/a/{item}`), http('POST', `${api.url}/b/{item}`)];
    const first = await runOf([forEach(range(9), steps, { concurrency: 1 })]);
    expect(first.error_message).toMatch(/^Step "s1" failed: Item 3: Step "i2" failed: .* 400/);
    expect(api.to('/a')).toHaveLength(4);

    const third = await retry(await retry(first));
    expect(third.status).toBe('completed');
    expect([api.to('/a').length, api.to('/b').length]).toEqual([9, 11]);
    expect(new Set(api.to('/b/3').map(({ key }) => key)).size).toBe(1);
  });

  it('on the latest version, runs again only what changed inside it', async () => {
    const api = await startApi(({ path }) => (path === '/old/2' ? reply(400) : {}));
    const stepsWith = (name, mark) => [
      echo(mark),
      forEach(
        [0, 1, 2],
        [
          http('POST', `${api.url}/send/{item}`),
          http('POST', `${api.url}/mark/{steps.s1.output}`),
          http('POST', `${api.url}/${name}/{item}`),
        ],
        { concurrency: 1 },
      ),
    ];
    const recipe = await acme.recipe(stepsWith('old', 'a'));
    const failed = await acme.run(recipe);
    await acme.put(`${RECIPES}/${recipe.id}`, await acme.draft(stepsWith('new', 'b')));

    expect((await retry(failed, { version: 'latest' })).status).toBe('completed');
    expect(['/send', '/mark/a', '/mark/b', '/new'].map((path) => api.to(path).length)).toEqual([
      3, 3, 3, 3,
    ]);
  });

  it('is cancelled at every depth, and deleted with all its items', async () => {
    const api = await startApi(never);
    const run = await acme.execute(
      await acme.recipe([
        forEach(range(20), [forEach([1, 2, 3], [http('GET', api.url)], { concurrency: 2 })], {
          concurrency: 2,
        }),
      ]),
    );
    await api.untilSent('/', 4);
    await acme.post(`${pathOf(run)}/cancel`);

    expect(await openRuns(run)).toEqual([]);
    const child = (
      await galley.sql('SELECT execution_id FROM executions WHERE root_id = $1', [run.execution_id])
    )[0];
    expect((await acme.send('POST', `${pathOf(child)}/retry`)).body.error.message).toContain(
      `part of ${run.execution_id}`,
    );
    await acme.delete(pathOf(run));
    expect((await acme.send('GET', pathOf(child))).status).toBe(404);
    expect(api.requests).toHaveLength(4);
  });

  it('waits while its items wait for people, and tells subscribers only of the whole run', async () => {
    const own = await galley.newWorkspace();
    const receiver = await startReceiver();
    await own.post('/api/webhook-endpoints', {
      url: receiver.url,
      events: ['execution.completed', 'approval.requested'],
    });
    const recipe = await own.recipe([
      forEach(['a', 'b', 'c'], [{ kind: 'human', message: 'Keep {item}?', value: '{item}' }], {
        concurrency: 2,
        on_item_error: 'continue',
      }),
    ]);
    const run = await own.execute(recipe);
    await own.untilStatus(run, 'waiting');

    await own.post(`${pathOf(run)}/approve`, { step_id: 's1[1].i1', value: 'B' });
    await until(async () => (await untilAsked(own, run, 2)).some(({ value }) => value === 'c'));
    await own.post(`${pathOf(run)}/reject`, { step_id: 's1[0].i1', comment: 'Not this one' });
    await own.post(`${pathOf(run)}/approve`);

    expect(resultOf(await own.outcomeOf(run))).toEqual({
      results: [null, 'B', 'c'],
      failed: [{ index: 0, error: expect.stringContaining('Not this one') }],
    });
    const types = (await receiver.untilSent(4)).map(
      ({ event }) => `${event.type} ${event.data.execution_id}`,
    );
    expect(types.sort()).toEqual(
      [...Array(3).fill('approval.requested'), 'execution.completed'].map(
        (type) => `${type} ${run.execution_id}`,
      ),
    );
  });

  it('does not wait for a person once another item has failed', async () => {
    const when = { path: 'item', equals: 1 };
    const run = await runOf([
      forEach(
        [0, 1],
        [
          { kind: 'wait', seconds: 0.5, when },
          code('throw new Error("late")', {}, { when }),
          { kind: 'human', message: 'Go?' },
        ],
      ),
    ]);

    expect(run.error_message).toContain('late');
    expect((await acme.get(`/api/approvals?execution_id=${run.execution_id}`)).items).toMatchObject(
      [{ status: 'cancelled' }],
    );
    expect(await openRuns(run)).toEqual([]);
  });

  it.each([
    [{ leads: [1] }, 'invalid_value', 'Add ".leads"'],
    [range(10_001), 'too_many_items', '10001 items'],
  ])('refuses items that it cannot take', async (list, error_code, cause) => {
    expect(await runOf([forEach('{input.list}', [echo(1)])], { list })).toMatchObject({
      error_code,
      error_message: expect.stringContaining(cause),
    });
  });
});

describe('repeat', () => {
  it('goes on until its condition holds, and gives each round the one before', async () => {
    const api = await startApi(({ query }) => ({
      next: query.get('page') < 3 ? Number(query.get('page')) + 1 : null,
    }));
    const steps = [
      http('GET', api.url, { query: { page: '{last.next ?? 1}', round: '{round}' } }),
      echo('{steps.i1.output.body}'),
    ];
    const run = await runOf([repeat(steps, { path: 'steps.i1.output.body.next', exists: false })]);

    expect(api.requests.map(({ url }) => url)).toEqual([
      '/?page=1&round=1',
      '/?page=2&round=2',
      '/?page=3&round=3',
    ]);
    expect([resultOf(run), run.quality.grade]).toEqual([{ next: null }, 'A']);
  });

  it('ends at max_iterations, and shows that its condition never held', async () => {
    const run = await runOf([
      repeat(
        [code('return (input.last ?? 0) + 1', { last: '{last}' })],
        { path: 'last', greater_than: 9 },
        { max_iterations: 3 },
      ),
    ]);

    expect([resultOf(run), run.quality.grade]).toEqual([3, 'B']);
    expect(run.step_results[0].condition).toEqual({
      when: { path: 'last', greater_than: 9 },
      values: { last: 3 },
    });
  });

  it('names the round that failed', async () => {
    const run = await runOf([
      repeat([code('if (input === 2) throw new Error("stop")', '{round}')], {
        path: 'round',
        equals: 5,
      }),
    ]);

    expect(run.error_message).toMatch(/Round 2: .*stop/);
  });
});

describe('recipe', () => {
  it("runs another recipe's current version, and gives its result and its usage", async () => {
    const inputs = { type: 'object', required: ['name'] };
    const greet = await acme.recipe(['Hello {input.name}'], { inputs, template_id: 'greet' });
    const run = await runOf([{ kind: 'recipe', recipe: 'greet', input: { name: '{input.who}' } }], {
      who: 'Ada',
    });
    const refused = await runOf([{ kind: 'recipe', recipe: greet.id }]);

    expect([resultOf(run), run.usage.total_tokens]).toEqual(['re: Hello Ada', 15]);
    expect(
      await acme.execution({ execution_id: run.step_results[0].child_execution_id }),
    ).toMatchObject({ recipe_id: greet.id, parent_execution_id: run.execution_id, path: 's1' });
    expect(refused.error_message).toContain('input.name is required');
    expect((await acme.get(`${RECIPES}/greet/executions`)).total).toBe(0);
  });

  it('ends a recipe that calls itself, with the cause', async () => {
    const run = await runOf([{ kind: 'recipe', recipe: 'itself' }], {}, { template_id: 'itself' });

    expect(run).toMatchObject({
      error_code: 'depth_exceeded',
      error_message: expect.stringContaining('call itself'),
    });
  });

  it("cannot reach another workspace's recipe", async () => {
    const theirs = await (await galley.newWorkspace()).recipe([echo('theirs')]);
    const recipe = await acme.recipe([{ kind: 'recipe', recipe: theirs.id }]);

    expect(recipe.warnings).toMatchObject([{ code: 'missing_recipe' }]);
    expect((await acme.run(recipe)).error_code).toBe('not_found');
  });
});
