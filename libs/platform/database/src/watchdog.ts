import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import type { Logger } from '#platform/observability';
import { isUnavailable, sqlStateOf } from './failures.js';
import { newSession } from './sessions.js';

const SILENCE_MILLISECONDS = 1000;
const PROBE_MILLISECONDS = 5000;
const TOO_MANY_CONNECTIONS = '53300';

/** Whatever is under way on it then fails as after any lost connection. */
function cut({ connection }: pg.Client): void {
  connection.stream.destroy();
}

async function isAway(directUrl: string): Promise<boolean> {
  const session = newSession(directUrl);
  const timer = setTimeout(() => cut(session), PROBE_MILLISECONDS);
  try {
    await session.connect();
    await session.query('SELECT 1');
    return false;
  } catch (error) {
    // A server that is full, or refuses the password, is there.
    return isUnavailable(error) && sqlStateOf(error) !== TOO_MANY_CONNECTIONS;
  } finally {
    await session.end();
    clearTimeout(timer);
  }
}

/**
 * Ends the wait for a Postgres that is away without having closed our connections: it is frozen or
 * cut off, or a pooler holds the statement until it is back. One such statement would stop every
 * shared trip. A time limit on statements would not do, because some are rightly slow.
 */
export class Watchdog {
  private readonly clients = new Set<pg.Client>();
  private answers = 0;
  private stopped = false;

  constructor(
    private readonly directUrl: string,
    private readonly logger: Logger,
  ) {}

  watch(client: pg.Client): void {
    this.clients.add(client);
    client.once('end', () => this.clients.delete(client));
    client.connection.on('readyForQuery', () => this.answers++);
  }

  /** Asks Postgres itself only when the pool has waited, and none of its connections has answered. */
  async patrol(isWaiting: () => boolean): Promise<void> {
    while (!this.stopped) {
      const [answers, wasWaiting] = [this.answers, isWaiting()];
      const isSilent = (): boolean => wasWaiting && isWaiting() && this.answers === answers;
      await sleep(SILENCE_MILLISECONDS, undefined, { ref: false });
      if (isSilent() && (await isAway(this.directUrl)) && isSilent()) this.cutAll();
    }
  }

  stop(): void {
    this.stopped = true;
  }

  private cutAll(): void {
    if (this.clients.size === 0) return;
    this.logger.warn({ connections: this.clients.size }, 'Postgres does not answer: hanging up');
    this.clients.forEach(cut);
  }
}
