import type { ChunkKey, SearchHit } from '../search-hit.js';

const K = 60;

/** Reciprocal rank fusion. One ranking alone keeps its own scores. */
export function fuseRankings(rankings: readonly (readonly SearchHit[])[]): SearchHit[] {
  if (rankings.length === 1) return rankings.flat();
  const hits = new Map<ChunkKey, SearchHit>();
  for (const ranking of rankings) {
    ranking.forEach(({ key, similarity }, index) => {
      const before = hits.get(key);
      hits.set(key, {
        key,
        score: (before?.score ?? 0) + 1 / (K + index + 1),
        similarity: before?.similarity ?? similarity,
      });
    });
  }
  return [...hits.values()].sort((a, b) => b.score - a.score);
}
