import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import pg from 'pg';
import { StartupError } from '#platform/config';
import { Timeout } from '#platform/timeout';
import { connectionError } from './connection-error.js';

const ECHO_MILLISECONDS = 3000;

export const CONNECT_MILLISECONDS = 10_000;
/** So that a server that disappears without closing the connection is noticed. */
export const KEEP_ALIVE = { keepAlive: true, keepAliveInitialDelayMillis: 10_000 };

/**
 * Every running Galley holds this advisory lock shared. Taking it exclusively proves that none
 * runs.
 */
export const RUNNING_LOCK = `hashtext('galley running')`;

export function newSession(url: string): pg.Client {
  const client = new pg.Client({
    connectionString: url,
    application_name: 'galley',
    connectionTimeoutMillis: CONNECT_MILLISECONDS,
    ...KEEP_ALIVE,
  });
  // The running statement gets the error too. Without a listener, the event would end the process.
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
    throw connectionError(url, cause);
  }
  try {
    return await work(session);
  } finally {
    await session.end();
  }
}

/** A pooler gives each client a made-up process id, which differs from the server's. */
export async function isBehindPooler(client: pg.ClientBase): Promise<boolean> {
  const { rows } = await client.query<{ pid: number }>('SELECT pg_backend_pid() AS pid');
  return rows[0]?.pid !== (client as { processID?: number }).processID;
}

/** Sends a notification through `pool`, and throws unless a listener at `directUrl` receives it. */
export async function requireWorkingNotify(directUrl: string, pool: pg.Pool): Promise<void> {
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
