import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { Services } from '../../scripts/services.js';
import { Galley, query } from '../support/galley.js';
import { until } from '../support/until.js';

// Services of its own, because these tests take them away.
let services;
beforeAll(async () => (services = await Services.start()));
afterAll(() => services?.stop());

// With no worker, a request's statement is the first to meet the outage.
describe.each([
  ['behind PgBouncer', 'DATABASE_URL'],
  ['connected directly', 'DATABASE_DIRECT_URL'],
])('an idle API, %s', (_, variable) => {
  let api, acme, superuser;
  const answer = async () => {
    const { status, headers } = await acme.send('GET', '/api/agents');
    return `${status} ${headers.get('retry-after')}`;
  };
  const expectRefusals = async () => {
    const answers = [];
    for (let turn = 0; turn < 3; turn++) void answer().then((text) => answers.push(text));
    await until(() => answers.length === 3, 'the requests to be answered');
    expect(answers).toEqual(Array(3).fill('503 2'));
  };
  const untilServing = () => until(async () => (await answer()) === '200 null');

  beforeAll(async () => {
    const name = variable.toLowerCase();
    const env = services.newDatabase(name);
    superuser = services.urls.superuser.replace(/postgres$/, name);
    api = await Galley.start({ ...env, DATABASE_URL: env[variable], GALLEY_ROLE: 'api' });
    acme = await api.newWorkspace();
    await untilServing();
  });
  afterAll(() => api?.stop('SIGKILL'));

  it('waits for a statement that is only slow', async () => {
    const blocker = new pg.Client(superuser);
    await blocker.connect();
    onTestFinished(() => blocker.end());
    await blocker.query('BEGIN; LOCK TABLE agents');
    const slow = answer();
    await until(async () => (await query(superuser, 'SELECT FROM pg_locks WHERE NOT granted'))[0]);
    await sleep(3000);
    await blocker.query('COMMIT');

    expect(await slow).toBe('200 null');
  });

  it('answers 503 after a crash of Postgres, and recovers', async () => {
    await services.postgres.stop();
    await expectRefusals().finally(() => services.postgres.start());
    await untilServing();
  });

  it('answers 503 while Postgres is frozen, and recovers', async () => {
    await services.postgres.frozenDuring(expectRefusals);
    await untilServing();
  });
});
