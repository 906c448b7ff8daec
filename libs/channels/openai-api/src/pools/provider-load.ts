import { LRUCache } from 'lru-cache';
import { ModelError, type Route } from '#ai/models';
import type { Candidate } from './strategies.js';

const WARM_MILLISECONDS = 600_000;
/** The weight of the newest call in a running average. */
const SMOOTHING = 0.3;
/** So that a provider that fails at once does not look quick. */
const FAILURE_MILLISECONDS = 10_000;

export interface Claim {
  readonly priority: number;
  readonly preemptable: boolean;
}

interface Seated extends Claim {
  readonly abort: AbortController;
}

/** The status says that the provider is up, so that its circuit stays closed. */
function busy(code: string, message: string): ModelError {
  return new ModelError(code, message, { transient: true, status: 429, retryAfterMs: 1000 });
}

function averaged(before: number, sample: number): number {
  return before === 0 ? sample : before + SMOOTHING * (sample - before);
}

/** One provider's calls from this process, and how quick they have been. */
export class ProviderLoad {
  private readonly seated = new Set<Seated>();
  private readonly served = new LRUCache<string, true>({ max: 100, ttl: WARM_MILLISECONDS });
  private firstPieceMs = 0;
  private perPieceMs = 0;

  standing(model: string, seats: number): Candidate {
    const { firstPieceMs, perPieceMs } = this;
    return {
      load: this.seated.size / seats,
      firstPieceMs,
      perPieceMs,
      isWarm: this.served.has(model),
    };
  }

  seatFor(model: string, seats: number, claim: Claim): NonNullable<Route['seat']> {
    return async (signal, call) => {
      if (this.seated.size >= seats) this.makeRoomFor(claim);
      const seat = { ...claim, abort: new AbortController() };
      this.seated.add(seat);
      const times = { start: performance.now(), first: 0, pieces: 0 };
      const progress = (): void => {
        if (times.pieces++ === 0) times.first = performance.now();
      };
      try {
        const result = await call(AbortSignal.any([signal, seat.abort.signal]), progress);
        const end = performance.now();
        this.firstPieceMs = averaged(this.firstPieceMs, (times.first || end) - times.start);
        if (times.pieces > 1)
          this.perPieceMs = averaged(this.perPieceMs, (end - times.first) / (times.pieces - 1));
        this.served.set(model, true);
        return result;
      } catch (error) {
        const isOutage = error instanceof ModelError && error.transient && error.status !== 429;
        if (isOutage) this.firstPieceMs = averaged(this.firstPieceMs, FAILURE_MILLISECONDS);
        throw error;
      } finally {
        this.seated.delete(seat);
      }
    };
  }

  /** Of the lowest priority it takes the newest call, which has cost the least so far. */
  private makeRoomFor({ priority }: Claim): void {
    const [victim] = [...this.seated]
      .reverse()
      .filter((seat) => seat.preemptable && seat.priority < priority)
      .sort((a, b) => a.priority - b.priority);
    if (!victim) throw busy('capacity_exceeded', "All of the tier's providers are busy.");
    this.seated.delete(victim);
    victim.abort.abort(
      busy('preempted', "A call of higher priority took this one's place. Send it again."),
    );
  }
}
