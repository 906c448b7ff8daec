import { setTimeout as sleep } from 'node:timers/promises';
import type pg from 'pg';
import type { Logger } from '#platform/observability';
import { isUnavailable, sqlStateOf } from './failures.js';
import { newSession } from './sessions.js';

const SILENCE_MILLISECONDS = 1000;
const PROBE_MILLISECONDS = 5000;
const TOO_MANY_CONNECTIONS = '53300';

/** A statement in flight on it then fails as after any lost connection. */
function destroyConnection({ connection }: pg.Client): void {
  connection.stream.destroy();
}

async function isUnreachable(directUrl: string): Promise<boolean> {
  const session = newSession(directUrl);
  const timer = setTimeout(() => destroyConnection(session), PROBE_MILLISECONDS);
  try {
    await session.connect();
    await session.query('SELECT 1');
    return false;
  } catch (error) {
    // A server that has no free connection, or refuses the password, is still reachable.
    return isUnavailable(error) && sqlStateOf(error) !== TOO_MANY_CONNECTIONS;
  } finally {
    await session.end();
    clearTimeout(timer);
  }
}

/**
 * Closes connections to a Postgres that has stopped answering without closing them: it is frozen or
 * cut off, or a pooler is holding the statement. One such statement would block every group commit.
 * A statement time-out would not do, because some statements are rightly slow.
 */
export class ConnectionWatchdog {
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

  /**
   * Probes Postgres only when the pool has been waiting and none of its connections has answered.
   */
  async monitor(isWaiting: () => boolean): Promise<void> {
    while (!this.stopped) {
      const [answers, wasWaiting] = [this.answers, isWaiting()];
      const isSilent = (): boolean => wasWaiting && isWaiting() && this.answers === answers;
      await sleep(SILENCE_MILLISECONDS, undefined, { ref: false });
      if (isSilent() && (await isUnreachable(this.directUrl)) && isSilent())
        this.destroyAllConnections();
    }
  }

  stop(): void {
    this.stopped = true;
  }

  private destroyAllConnections(): void {
    if (this.clients.size === 0) return;
    this.logger.warn({ connections: this.clients.size }, 'Postgres does not answer: hanging up');
    this.clients.forEach(destroyConnection);
  }
}
