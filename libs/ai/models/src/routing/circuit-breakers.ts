import { LRUCache } from 'lru-cache';
import { ModelError, ProviderUnavailableError } from '../model-error.js';

const MAX_CIRCUITS = 10_000;
/** Shorter than a step's usual wait for its retry, so that a brief outage fails no run. */
const FIRST_PAUSE_MILLISECONDS = 2000;
const LONGEST_PAUSE_MILLISECONDS = 30_000;

/** One answer cannot hold back every workspace for longer than this. */
const LONGEST_RETRY_AFTER_MILLISECONDS = 60_000;

interface Circuit {
  failures: number;
  pause: number;
  openUntil: number;
}

/** Which failures open a circuit, and how a call is refused while it is open. */
export interface CircuitPolicy {
  countsAsFailure(error: ModelError): boolean;
  /** Whether one failure with a `Retry-After` opens the circuit, for that long. */
  readonly followsRetryAfter: boolean;
  refusal(seconds: number): Pick<ModelError, 'code' | 'message' | 'status'>;
}

export const OUTAGES: CircuitPolicy = {
  // A 4xx, even a 429, shows that the provider is up.
  countsAsFailure: ({ transient, status }) => transient && status !== 429,
  followsRetryAfter: false,
  refusal: (seconds) => ({
    code: 'circuit_open',
    message: `The provider keeps failing, so it is not called for ${seconds} s.`,
  }),
};

export const RATE_LIMITS: CircuitPolicy = {
  countsAsFailure: ({ transient, status }) => transient && status === 429,
  followsRetryAfter: true,
  refusal: (seconds) => ({
    code: 'rate_limited',
    message: `The provider is limiting calls, so it is not called for ${seconds} s.`,
    status: 429,
  }),
};

/**
 * Stops calling a provider that keeps failing. After a pause calls go through again: one success
 * closes the circuit, and one failure doubles the pause. The usual libraries allow a single probe,
 * but here no call may wait for another's, so that each keeps its own time limit.
 */
export class CircuitBreakers {
  /** Only the circuits whose last call failed. */
  private readonly circuits = new LRUCache<string, Circuit>({ max: MAX_CIRCUITS });

  constructor(
    private readonly now: () => number = Date.now,
    private readonly policy = OUTAGES,
  ) {}

  /** The circuit `name` opens after `threshold` failures in a row. */
  async callUnlessOpen<T>(name: string, threshold: number, work: () => Promise<T>): Promise<T> {
    const retryAfterMs = (this.circuits.get(name)?.openUntil ?? 0) - this.now();
    if (retryAfterMs > 0) {
      throw new ProviderUnavailableError(
        this.policy.refusal(Math.ceil(retryAfterMs / 1000)),
        retryAfterMs,
      );
    }
    const startedAt = this.now();
    try {
      const result = await work();
      // A call that started before the circuit opened does not close it.
      if (startedAt >= (this.circuits.get(name)?.openUntil ?? 0)) this.circuits.delete(name);
      return result;
    } catch (error) {
      const isFailure =
        error instanceof ModelError &&
        !(error instanceof ProviderUnavailableError) &&
        this.policy.countsAsFailure(error);
      if (!isFailure) throw error;
      const wasKnown = (this.circuits.get(name)?.pause ?? 0) > 0;
      const { openUntil } = this.countFailure(name, threshold, startedAt, error);
      // A call that timed out has been paid for, and may be too slow for any provider.
      if (!wasKnown || error.code === 'timeout') throw error;
      throw new ProviderUnavailableError(
        error,
        Math.max(openUntil - this.now(), error.retryAfterMs ?? 0),
      );
    }
  }

  private countFailure(
    name: string,
    threshold: number,
    startedAt: number,
    { retryAfterMs }: ModelError,
  ): Circuit {
    const circuit = this.circuits.get(name) ?? { failures: 0, pause: 0, openUntil: 0 };
    this.circuits.set(name, circuit);
    circuit.failures++;
    // A call that started before the circuit opened does not open it again.
    if (startedAt < circuit.openUntil) return circuit;
    if (retryAfterMs && this.policy.followsRetryAfter) {
      circuit.pause = Math.min(retryAfterMs, LONGEST_RETRY_AFTER_MILLISECONDS);
    } else if (circuit.failures >= threshold || circuit.pause > 0) {
      circuit.pause = Math.min(
        circuit.pause * 2 || FIRST_PAUSE_MILLISECONDS,
        LONGEST_PAUSE_MILLISECONDS,
      );
    } else return circuit;
    circuit.openUntil = this.now() + circuit.pause;
    return circuit;
  }
}
