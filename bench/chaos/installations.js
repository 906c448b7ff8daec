import { setTimeout as sleep } from 'node:timers/promises';
import { freePort, Services } from '../../scripts/services.js';
import {
  embeddedPostgresIn,
  scratchFolder,
  SECRET_KEY,
  startGalley,
} from '../support/processes.js';

/** Longer than a lease, so that another worker takes the frozen one's runs. */
const FREEZE_MILLISECONDS = 4000;

async function restartable(env, args) {
  const settings = { PORT: String(await freePort()), ...env };
  const slot = { galley: await startGalley(settings, args) };
  slot.killAndRestart = async () => {
    await slot.galley.stop('SIGKILL');
    slot.galley = await startGalley(settings, args);
  };
  return slot;
}

/** Postgres refuses every insert with the error of a full disk, for longer than a lease. */
async function simulateFullDisk(postgres) {
  await postgres.query(`
    CREATE TABLE IF NOT EXISTS bullmq.full_disk (until timestamptz);
    CREATE OR REPLACE FUNCTION refuse_when_full() RETURNS trigger SECURITY DEFINER LANGUAGE plpgsql AS $$
    BEGIN
      IF EXISTS (SELECT FROM bullmq.full_disk WHERE until > now()) THEN
        RAISE 'No space left on device' USING ERRCODE = 'disk_full';
      END IF;
      RETURN NULL;
    END $$`);
  // One table at a time, so that taking the locks cannot deadlock with Galley's writes.
  const tables = await postgres.query(`
    SELECT oid::regclass AS name FROM pg_class WHERE relforcerowsecurity
      AND NOT EXISTS (SELECT FROM pg_trigger WHERE tgrelid = pg_class.oid AND tgname = 'full_disk')`);
  for (const { name } of tables) {
    await postgres.query(
      `CREATE TRIGGER full_disk BEFORE INSERT ON ${name} EXECUTE FUNCTION refuse_when_full()`,
    );
  }
  await postgres.query(`INSERT INTO bullmq.full_disk VALUES (now() + interval '3 seconds')`);
  await sleep(3000);
}

export async function embedded(env) {
  const folder = scratchFolder();
  const only = await restartable({ ...env, GALLEY_DATA_DIR: folder });
  const postgres = embeddedPostgresIn(folder);
  return {
    url: only.galley.url,
    stop: () => only.galley.stop(),
    faults: {
      kill: only.killAndRestart,
      'database crash': async () => {
        await postgres.query('SELECT');
        process.kill(postgres.pid(), 'SIGQUIT');
        await sleep(1000);
      },
      'queue flush': () => postgres.query('TRUNCATE bullmq.job CASCADE'),
      'full disk': () => simulateFullDisk(postgres),
    },
  };
}

/** One API and two workers, behind PgBouncer. */
export async function server(env, witness) {
  const services = await Services.start();
  const shared = {
    ...env,
    ...services.newDatabase(),
    GALLEY_SECRET_KEY: SECRET_KEY,
    GALLEY_DATA_DIR: scratchFolder(),
  };
  const slots = [];
  for (const role of ['api', 'worker', 'worker'])
    slots.push(await restartable(shared, ['--role', role]));
  const crash = async (service) => {
    await service.stop();
    await sleep(500);
    await service.start();
  };
  return {
    url: slots[0].galley.url,
    stop: () =>
      Promise.all(slots.map(({ galley }) => galley.stop('SIGKILL'))).then(() => services.stop()),
    faults: {
      kill: (victim) => slots[victim % 3].killAndRestart(),
      'frozen worker': async (victim) => {
        const { pid } = slots[1 + (victim % 2)].galley;
        process.kill(pid, 'SIGSTOP');
        await sleep(FREEZE_MILLISECONDS);
        witness.thawedAt = Date.now();
        process.kill(pid, 'SIGCONT');
      },
      'database crash': () => crash(services.postgres),
      'queue flush': () => crash(services.redis),
    },
  };
}
