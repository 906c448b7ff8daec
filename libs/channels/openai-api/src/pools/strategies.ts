export const STRATEGIES = [
  'least_loaded',
  'lowest_latency',
  'model_affinity',
  'round_robin',
  'composite',
] as const;

export type Strategy = (typeof STRATEGIES)[number];

/** What this process knows of a provider. A time that has not been measured is 0, so it gets a try. */
export interface Candidate {
  /** Calls in flight, divided by the provider's limit. */
  readonly load: number;
  readonly firstPieceMs: number;
  readonly perPieceMs: number;
  /** It has served this model lately, so it is likely to have it loaded. */
  readonly isWarm: boolean;
}

/** A caller's latency targets. */
export interface LatencyHints {
  readonly firstPieceMs?: number;
  readonly perPieceMs?: number;
}

/** Best first: those with room, among them those that meet the hints, and then by the strategy. */
export function rankProviders<T extends Candidate>(
  candidates: readonly T[],
  strategy: Strategy,
  hints: LatencyHints,
  turn: number,
): T[] {
  const slowest = Math.max(1, ...candidates.map(({ firstPieceMs }) => firstPieceMs));
  const costOf = ({ load, firstPieceMs, isWarm }: Candidate): number =>
    ({
      least_loaded: load,
      lowest_latency: firstPieceMs,
      model_affinity: Number(!isWarm) + load / 2,
      round_robin: 0,
      composite: 0.5 * load + (0.3 * firstPieceMs) / slowest + 0.2 * Number(!isWarm),
    })[strategy];
  const isFull = ({ load }: Candidate): number => Number(load >= 1);
  const misses = ({ firstPieceMs, perPieceMs }: Candidate): number =>
    Number(firstPieceMs > (hints.firstPieceMs ?? Infinity)) +
    Number(perPieceMs > (hints.perPieceMs ?? Infinity));
  // Equals take turns, because the sort is stable.
  const start = turn % Math.max(1, candidates.length);
  return [...candidates.slice(start), ...candidates.slice(0, start)].sort(
    (a, b) => isFull(a) - isFull(b) || misses(a) - misses(b) || costOf(a) - costOf(b),
  );
}
