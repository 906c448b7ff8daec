import { LRUCache } from 'lru-cache';
import { ModelError, type ModelRoute } from '#ai/models';
import type { Candidate } from './strategies.js';

const WARM_MILLISECONDS = 600_000;
/** The weight of the newest call in a running average. */
const SMOOTHING = 0.3;
/** So that a provider that fails at once does not look quick. */
const FAILURE_MILLISECONDS = 10_000;

export interface CallPriority {
  readonly priority: number;
  readonly preemptable: boolean;
}

interface ActiveCall extends CallPriority {
  readonly abort: AbortController;
}

/** The status 429 marks the provider as up, so that its circuit stays closed. */
function busy(code: string, message: string): ModelError {
  return new ModelError(code, message, { transient: true, status: 429, retryAfterMs: 1000 });
}

function averaged(before: number, sample: number): number {
  return before === 0 ? sample : before + SMOOTHING * (sample - before);
}

/** One provider's calls from this process, and how quick they have been. */
export class ProviderLoad {
  private readonly activeCalls = new Set<ActiveCall>();
  private readonly served = new LRUCache<string, true>({ max: 100, ttl: WARM_MILLISECONDS });
  private firstPieceMs = 0;
  private perPieceMs = 0;

  getCurrentLoad(model: string, maxConcurrent: number): Candidate {
    const { firstPieceMs, perPieceMs } = this;
    return {
      load: this.activeCalls.size / maxConcurrent,
      firstPieceMs,
      perPieceMs,
      isWarm: this.served.has(model),
    };
  }

  createSlotWrapper(
    model: string,
    maxConcurrent: number,
    callPriority: CallPriority,
  ): NonNullable<ModelRoute['withPoolSlot']> {
    return async (signal, call) => {
      if (this.activeCalls.size >= maxConcurrent) this.preemptLowerPriorityCall(callPriority);
      const activeCall = { ...callPriority, abort: new AbortController() };
      this.activeCalls.add(activeCall);
      const times = { start: performance.now(), first: 0, pieces: 0 };
      const progress = (): void => {
        if (times.pieces++ === 0) times.first = performance.now();
      };
      try {
        const result = await call(AbortSignal.any([signal, activeCall.abort.signal]), progress);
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
        this.activeCalls.delete(activeCall);
      }
    };
  }

  /** Aborts the newest call of the lowest priority, since it has cost the least so far. */
  private preemptLowerPriorityCall({ priority }: CallPriority): void {
    const [victim] = [...this.activeCalls]
      .reverse()
      .filter((activeCall) => activeCall.preemptable && activeCall.priority < priority)
      .sort((a, b) => a.priority - b.priority);
    if (!victim) throw busy('capacity_exceeded', "All of the tier's providers are busy.");
    this.activeCalls.delete(victim);
    victim.abort.abort(
      busy('preempted', "A call of higher priority took this one's place. Send it again."),
    );
  }
}
