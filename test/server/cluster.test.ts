import { exec } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Services } from '../../scripts/services.js';
import { command, Galley, query } from '../support/galley.js';
import { ModelServer } from '../support/model-server.js';
import { until } from '../support/until.js';
import { RECIPES, Workspace } from '../support/workspace.js';

const LANES = 6;
const MAX_RUNS_PER_LANE = 600;
const SLOTS = 8;
const WORKER = { GALLEY_ROLE: 'worker' };

// Services of its own, because these tests take them away.
let services, model, api, workers, acme;
const sql = (text) => query(services.urls.superuser.replace(/postgres$/, 'cluster'), text);
const readiness = (galley) => galley.as().send('GET', '/health/ready');
const untilWell = () =>
  until(async () => {
    const answers = await Promise.all([api, ...workers].map(readiness));
    return answers.every(({ body }) => body.status === 'ok');
  }, 'every process to be ready');

beforeAll(async () => {
  [services, model] = await Promise.all([Services.start(), ModelServer.start()]);
  api = await Galley.start({
    ...model.env,
    ...services.newDatabase('cluster'),
    GALLEY_ROLE: 'api',
    GALLEY_LEASE_SECONDS: '3',
    GALLEY_WORKER_CONCURRENCY: String(SLOTS),
  });
  workers = await Promise.all([api.sibling(WORKER), api.sibling(WORKER)]);
  acme = await api.newWorkspace();
}, 120_000);

afterAll(async () => {
  for (const galley of [api, ...(workers ?? [])]) await galley?.stop('SIGKILL');
  await model?.stop();
  await services?.stop();
});

describe('one API and two workers', { timeout: 120_000 }, () => {
  it('keeps a run until there is a worker, which serves no API', async () => {
    await Promise.all(workers.splice(0).map((worker) => worker.stop()));
    const run = await acme.execute(await acme.recipe(['first']));
    await sleep(1500);
    expect((await acme.execution(run)).status).toBe('pending');

    workers.push(...(await Promise.all([api.sibling(WORKER), api.sibling(WORKER)])));
    expect((await acme.outcomeOf(run)).status).toBe('completed');
    expect((await workers[0].as(acme.key).refusal('GET', RECIPES)).message).toContain('a worker');
    expect((await readiness(workers[0])).body).toMatchObject({ status: 'ok', role: 'worker' });
  });

  it('has its queue in Redis, and is no superuser, behind a pooler and over TLS', async () => {
    const redis = new Redis(services.urls.redis);
    onTestFinished(() => redis.disconnect());
    const listeners = await sql(`
      SELECT usename, ssl FROM pg_stat_activity JOIN pg_stat_ssl USING (pid) WHERE query LIKE 'LISTEN%'`);

    expect(await redis.keys('bull:galley-*:id')).toHaveLength(1);
    expect(await sql(`SELECT FROM pg_namespace WHERE nspname = 'bullmq'`)).toEqual([]);
    expect(listeners).toEqual(Array(3).fill({ usename: 'owner', ssl: true }));
  });

  it("streams a worker's run from the API, and aborts the worker's call on a cancel", async () => {
    model.hold('cancelled');
    const run = await acme.execute(await acme.recipe(['streamed', 'cancelled']));
    const path = `${RECIPES}/executions/${run.execution_id}`;
    const events = acme.send('GET', `${path}/events`);
    await model.untilCalled('cancelled');
    await acme.post(`${path}/cancel`);

    await until(() => model.callsFor('cancelled')[0].aborted);
    expect((await events).text).toMatch(/step\.completed[^]*execution\.cancelled/);
  });

  it("clears the workers' caches when the API changes an agent", async () => {
    const agent = await acme.agent({ persona: 'Be old.' });
    const recipe = await acme.recipe([{ agent_id: agent.id, prompt_template: 'cached {input.v}' }]);
    const runMany = (v) => Promise.all(Array.from({ length: 20 }, () => acme.run(recipe, { v })));
    await runMany('old');
    await acme.put(`/api/agents/${agent.id}/persona`, { system_prompt: 'Be new.' });
    await runMany('new');

    const personas = model.callsFor('cached new').map(({ body }) => body.messages[0].content);
    expect(personas).toEqual(Array(20).fill(expect.stringContaining('Be new.')));
  });

  it('counts a rate limit over two APIs', async () => {
    const second = await api.sibling();
    onTestFinished(() => second.stop());
    const tenant = await api.newWorkspace();
    const plan_limits = { requests_per_minute: 4 };
    await api.operator.put(`/api/admin/workspaces/${tenant.id}`, { plan_limits });

    const statuses = [];
    for (const galley of [api, second, api, second, api, second]) {
      statuses.push((await galley.as(tenant.key).send('GET', RECIPES)).status);
    }
    expect(statuses).toEqual([200, 200, 200, 200, 429, 429]);
  });

  it('keeps tenants apart while PgBouncer hands its connections round', async () => {
    const tenants = await Promise.all([1, 2, 3, 4].map(() => api.newWorkspace()));
    for (const tenant of tenants) await tenant.agent({ name: tenant.id });
    const look = async ({ id, key }) => {
      for (let round = 0; round < 15; round++) {
        const { items } = await new Workspace(api, id, key).get('/api/agents');
        expect(items.map(({ name }) => name)).toEqual([id]);
      }
    };
    await Promise.all(tenants.flatMap((tenant) => Array.from({ length: 6 }, () => look(tenant))));

    const leftOver = `SELECT current_user, current_workspace(), pg_sleep(0.05)::text AS slept`;
    const seen = await Promise.all(
      Array.from({ length: 16 }, () => query(api.env.DATABASE_URL, leftOver)),
    );
    expect(seen.flat()).toEqual(
      Array(16).fill({ current_user: 'owner', current_workspace: null, slept: '' }),
    );
  });
});

describe('under load, no accepted run is lost', { timeout: 180_000 }, () => {
  /** Sends three-step runs before, during and after `fault`. Answers with the refusals. */
  async function underLoad(name, fault, { repeats = 0 } = {}) {
    await untilWell();
    model.on(name, ({ prompt }) => sleep(60, prompt));
    const recipe = await acme.recipe([1, 2, 3].map((step) => `${name} {input.n} step ${step}`));
    const [accepted, refusals] = [[], []];
    let isOver = false;
    const lanes = Array.from({ length: LANES }, async (_, lane) => {
      for (let turn = 0; turn < MAX_RUNS_PER_LANE && !isOver; turn++, await sleep(150)) {
        const input_data = { n: `${lane}.${turn}` };
        const answer = await acme.send('POST', `${RECIPES}/${recipe.id}/execute`, { input_data });
        (answer.status === 202 ? accepted : refusals).push(answer);
      }
    });
    try {
      await model.untilCalled(name, 120);
      await fault(refusals);
      const before = accepted.length;
      await until(() => accepted.length >= before + 20, 'runs to be accepted again');
    } finally {
      isOver = true;
      await Promise.all(lanes);
    }

    for (const { body } of accepted) {
      expect(await acme.outcomeOf(body)).toMatchObject({
        status: 'completed',
        output_data: { final_output: `${name} ${body.input_data.n} step 3` },
      });
    }
    const prompts = model.callsFor(name).map(({ prompt }) => prompt);
    const repeated = prompts.length - new Set(prompts).size;
    expect(repeated, 'calls made twice').toBeLessThanOrEqual(repeats);
    console.info(
      `${name}: ${accepted.length} runs, ${refusals.length} refused, ${repeated} repeats`,
    );
    return refusals;
  }

  /** Stops a worker at a moment when it holds runs. */
  async function freezeBusyWorker() {
    const leased = async () =>
      (await sql(`SELECT lease_token FROM executions WHERE lease_token IS NOT NULL`)).map(
        (row) => row.lease_token,
      );
    for (let turn = 0; turn < 20; turn++, await sleep(100)) {
      const worker = workers[turn % 2];
      worker.process.kill('SIGSTOP');
      const before = await leased();
      await sleep(1000);
      const held = (await leased()).filter((token) => before.includes(token));
      const takenOver = async () => !(await leased()).some((token) => held.includes(token));
      if (held.length > 0) return { worker, takenOver };
      worker.process.kill('SIGCONT');
    }
    throw new Error('No worker ever held a run.');
  }

  it('when a worker is killed', async () => {
    let killed;
    const fault = async () => (killed = (await freezeBusyWorker()).worker).stop('SIGKILL');

    expect(await underLoad('killed', fault, { repeats: SLOTS })).toEqual([]);
    await killed.start();
  });

  it('when a worker is stopped past its lease, and then continued', async () => {
    const fault = async () => {
      const { worker, takenOver } = await freezeBusyWorker();
      await until(takenOver).finally(() => worker.process.kill('SIGCONT'));
    };

    expect(await underLoad('frozen', fault, { repeats: SLOTS })).toEqual([]);
  });

  it('when Redis is flushed, even one that waits to retry', async () => {
    const redis = new Redis(services.urls.redis);
    onTestFinished(() => redis.disconnect());
    model.on('waits', { status: 503 }, 'back');
    const recipe = await acme.recipe(['waits'], { execution_config: { retry_delay: 4000 } });
    let waiting;
    const fault = async () => {
      waiting = await acme.execute(recipe);
      await until(async () => (await redis.keys('bull:*:delayed')).length > 0);
      for (let time = 0; time < 5; time++, await sleep(200)) await redis.flushall();
    };

    expect(await underLoad('flushed', fault)).toEqual([]);
    expect((await acme.outcomeOf(waiting)).output_data.final_output).toBe('back');
  });

  it('when Redis is down and comes back, and a worker starts meanwhile', async () => {
    const fault = async () => {
      await services.redis.stop();
      expect((await readiness(api)).body).toMatchObject({
        status: 'degraded',
        checks: { database: 'ok', queue: 'unavailable' },
      });
      expect((await acme.run(await acme.recipe(['meanwhile']))).status).toBe('completed');
    };

    expect(await underLoad('away', fault)).toEqual([]);
    expect(await workers[0].stop()).toBe(0);
    await workers[0].start();
    await services.redis.start();
    await untilWell();
    const redis = new Redis(services.urls.redis);
    onTestFinished(() => redis.disconnect());
    const waitingWorkers = async () => (await redis.client('LIST')).match(/cmd=bzpopmin/g)?.length;
    await until(async () => (await waitingWorkers()) === 2);
  });

  const outages = {
    'crashes and is restarted': async (meanwhile) => {
      await services.postgres.stop();
      await meanwhile().finally(() => services.postgres.start());
    },
    'freezes and goes on': (meanwhile) => services.postgres.frozenDuring(meanwhile),
  };

  it.each(Object.keys(outages))('when Postgres %s, with 503 in between', async (name) => {
    const fault = (refusals) =>
      outages[name](async () => {
        for (const galley of [api, ...workers]) {
          expect((await readiness(galley)).status).toBe(503);
          expect((await galley.as().send('GET', '/health')).status).toBe(200);
        }
        await until(() => refusals.length >= LANES, 'the requests under way to be refused');
      });

    // A lease that ends in the outage may be taken over, with its one call in flight.
    const refusals = await underLoad(name, fault, { repeats: 2 * SLOTS });
    const kinds = refusals.map(({ status, headers }) => `${status} ${headers.get('retry-after')}`);
    expect([...new Set(kinds)]).toEqual(['503 2']);
    await untilWell();
  });
});

describe('a start that cannot work says what to do', { timeout: 120_000 }, () => {
  const start = (env) => command({ ...api.env, ...env }, 'start');

  it('behind PgBouncer with no direct URL', async () => {
    expect((await start({ DATABASE_DIRECT_URL: '' })).output).toContain('Set DATABASE_DIRECT_URL');
  });

  it('with a certificate that nobody vouches for', async () => {
    const DATABASE_URL = api.env.DATABASE_DIRECT_URL.replace(/&sslrootcert.*/, '');

    expect((await start({ DATABASE_URL })).output).toMatch(/^galley: .*Add sslrootcert.*\n$/);
  });

  it('as an owner without the roles, until they are granted', async () => {
    await sql(`CREATE ROLE humble LOGIN PASSWORD '${services.password}'`);
    await sql(`CREATE DATABASE humble OWNER humble`);
    const DATABASE_URL = api.env.DATABASE_DIRECT_URL.replace(/owner|cluster/g, 'humble');
    const env = { DATABASE_URL, DATABASE_DIRECT_URL: '', REDIS_URL: '', GALLEY_ROLE: 'all' };
    expect((await start(env)).output).toContain('granted the roles galley_tenant');

    await sql('GRANT galley_tenant, galley_system TO humble');
    const galley = await api.sibling(env);
    onTestFinished(() => galley.stop());
    const { stdout } = await promisify(exec)(/curl .*/.exec(galley.output)[0]);
    expect(JSON.parse(stdout).status).toBe('completed');
  });
});
