import { outsideContext } from '#platform/context';
import { isUnavailable } from './failures.js';
import type { Plans } from './round-trip.js';
import { enter, type Scope } from './scope.js';
import { sql, type Statement } from './sql.js';

type Results = unknown[][];
type Send = (statements: readonly Statement[], plans?: Plans) => Promise<Results>;

interface Passenger {
  readonly scope: Scope;
  readonly statements: readonly Statement[];
  readonly resolve: (results: Results | Promise<Results>) => void;
  readonly reject: (error: unknown) => void;
}

const MAX_PASSENGERS = 200;

/**
 * One locked row must not hold up the others: on a time-out they all go separately. And plans are
 * kept, so one made while a table is small must not read all of it.
 */
const SETTINGS = sql`
  SELECT set_config('lock_timeout', '200ms', true), set_config('enable_seqscan', 'off', true),
         set_config('jit', 'off', true)`;

/**
 * Lets short transactions that arrive together share one round trip and one commit. One trip is
 * under way at a time, and whatever arrives meanwhile takes the next, so nothing waits on a timer.
 */
export class SharedTrips {
  private readonly waiting: Passenger[] = [];
  private running = false;

  constructor(private readonly send: Send) {}

  /** Settles after the commit. The statements take effect together or not at all. */
  run(scope: Scope, statements: readonly Statement[]): Promise<Results> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ scope, statements, resolve, reject });
      if (this.running) return;
      this.running = true;
      outsideContext(() => setImmediate(() => void this.shuttle()));
    });
  }

  private async shuttle(): Promise<void> {
    while (this.waiting.length > 0) await this.carry(this.waiting.splice(0, MAX_PASSENGERS));
    this.running = false;
  }

  private async carry(passengers: Passenger[]): Promise<void> {
    const statements = [SETTINGS];
    const starts = passengers.map(({ scope, statements: own }, index) => {
      if (scope !== passengers[index - 1]?.scope) statements.push(enter(scope));
      return statements.push(...own) - own.length;
    });
    try {
      const results = await this.send(statements, 'kept');
      passengers.forEach(({ statements: own, resolve }, index) => {
        const start = starts[index] ?? 0;
        resolve(results.slice(start, start + own.length));
      });
    } catch (error) {
      // A refusal rolled everything back, so each goes again alone and only the culprit fails.
      // After a lost connection nobody knows what committed, and only the caller can decide.
      for (const passenger of passengers) {
        if (isUnavailable(error)) passenger.reject(error);
        else passenger.resolve(this.alone(passenger));
      }
    }
  }

  private async alone({ scope, statements }: Passenger): Promise<Results> {
    return (await this.send([enter(scope), ...statements])).slice(1);
  }
}
