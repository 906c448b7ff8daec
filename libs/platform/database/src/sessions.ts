import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import pg from 'pg';
import { StartupError } from '#platform/config';
import { Timeout } from '#platform/timeout';
import { cannotConnect } from './cannot-connect.js';

const ECHO_MILLISECONDS = 3000;

export const CONNECT_MILLISECONDS = 10_000;
/** So that a server that has vanished without a word is noticed. */
export const KEEP_ALIVE = { keepAlive: true, keepAliveInitialDelayMillis: 10_000 };

/** Every running Galley shares this advisory lock. Who holds it alone knows that none runs. */
export const RUNNING = `hashtext('galley running')`;

export function newSession(url: string): pg.Client {
  const client = new pg.Client({
    connectionString: url,
    application_name: 'galley',
    connectionTimeoutMillis: CONNECT_MILLISECONDS,
    ...KEEP_ALIVE,
  });
  // The statement under way gets the error too. Unheard, the event would end the process.
  return client.on('error', () => undefined);
}

/** A connection of its own, outside the pool, as the database's owner. It ends with `work`. */
export async function withSession<T>(
  url: string,
  work: (session: pg.Client) => Promise<T>,
): Promise<T> {
  let session: pg.Client;
  try {
    session = newSession(url);
    await session.connect();
  } catch (cause) {
    throw cannotConnect(url, cause);
  }
  try {
    return await work(session);
  } finally {
    await session.end();
  }
}

/** A pooler greets each client with a made-up process id. */
export async function isBehindPooler(client: pg.ClientBase): Promise<boolean> {
  const { rows } = await client.query<{ pid: number }>('SELECT pg_backend_pid() AS pid');
  return rows[0]?.pid !== (client as { processID?: number }).processID;
}

/** Sends a notification through `pool`, and requires that a listener at `directUrl` hears it. */
export async function requireEcho(directUrl: string, pool: pg.Pool): Promise<void> {
  const channel = pg.escapeIdentifier(randomUUID());
  await withSession(directUrl, async (session) => {
    await session.query(`LISTEN ${channel}`);
    using timeout = new Timeout(ECHO_MILLISECONDS);
    const { signal } = timeout;
    try {
      await Promise.all([
        once(session, 'notification', { signal }),
        pool.query(`NOTIFY ${channel}`),
      ]);
    } catch (cause) {
      if (!signal.aborted) throw cause;
      throw new StartupError(
        'Notifications do not get through, as behind PgBouncer in transaction mode. Set DATABASE_DIRECT_URL to the same database, without the pooler.',
      );
    }
  });
}
