import { LRUCache } from 'lru-cache';
import { ModelError } from '../model-error.js';

const MAX_CIRCUITS = 10_000;
/** Shorter than a step's usual wait for its retry, so that a brief outage fails no run. */
const FIRST_PAUSE_MILLISECONDS = 2000;
const LONGEST_PAUSE_MILLISECONDS = 30_000;

interface Circuit {
  failures: number;
  pause: number;
  openUntil: number;
}

/** A 4xx, even a 429, shows that the provider is up. */
function isOutage(error: unknown): boolean {
  return error instanceof ModelError && error.transient && error.status !== 429;
}

/**
 * Stops calling a provider that keeps failing. After a pause calls go through again: one success
 * closes the circuit, and one failure doubles the pause. The usual libraries allow a single probe,
 * but here no call may wait for another's, so that each keeps its own time limit.
 */
export class CircuitBreakers {
  /** Only the circuits whose last call failed. */
  private readonly circuits = new LRUCache<string, Circuit>({ max: MAX_CIRCUITS });

  constructor(private readonly now: () => number = Date.now) {}

  /** The circuit `name` opens after `threshold` outages in a row. */
  async callUnlessOpen<T>(name: string, threshold: number, work: () => Promise<T>): Promise<T> {
    const retryAfterMs = (this.circuits.get(name)?.openUntil ?? 0) - this.now();
    if (retryAfterMs > 0) {
      const message = `The provider keeps failing, so it is not called for ${Math.ceil(retryAfterMs / 1000)} s.`;
      throw new ModelError('circuit_open', message, { transient: true, retryAfterMs });
    }
    const startedAt = this.now();
    try {
      const result = await work();
      this.circuits.delete(name);
      return result;
    } catch (error) {
      if (isOutage(error)) this.countFailure(name, threshold, startedAt);
      throw error;
    }
  }

  private countFailure(name: string, threshold: number, startedAt: number): void {
    const circuit = this.circuits.get(name) ?? { failures: 0, pause: 0, openUntil: 0 };
    this.circuits.set(name, circuit);
    // A call that started before the circuit opened does not open it again.
    if (++circuit.failures < threshold || startedAt < circuit.openUntil) return;
    const doubled = circuit.pause * 2 || FIRST_PAUSE_MILLISECONDS;
    circuit.pause = Math.min(doubled, LONGEST_PAUSE_MILLISECONDS);
    circuit.openUntil = this.now() + circuit.pause;
  }
}
