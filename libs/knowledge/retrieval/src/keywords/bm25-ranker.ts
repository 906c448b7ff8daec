import { setImmediate as breathe } from 'node:timers/promises';
import { CHUNKS_PER_PART } from '#knowledge/extraction';
import { type SearchHit, toChunkKey, TopSearchHits } from '../search-hit.js';
import { CHUNK_BYTES, HEAD_BYTES, ID_BYTES, lengthOf } from './postings.js';

/** BM25's usual constants. */
const K1 = 1.2;
const B = 0.75;
/** A chunk is short, and what surrounds it tells much of what it is about. */
const PART_SHARE = 0.7;

export interface CorpusStats {
  readonly parts: number;
  readonly chunks: number;
  readonly terms: number;
}

function inverseDocumentFrequency(assignments: number, all: number): number {
  return Math.log(1 + (Math.max(all, assignments) - assignments + 0.5) / (assignments + 0.5));
}

function saturation(frequency: number, relativeLength: number): number {
  return (frequency * (K1 + 1)) / (frequency + K1 * (1 - B + B * relativeLength));
}

interface Term {
  readonly postings: Buffer;
  /** How many parts contain the term. */
  readonly parts: number;
  readonly partWeight: number;
  readonly chunkWeight: number;
}

/** After scoring this many postings, it yields to the event loop. */
const PARTS_AT_A_STRETCH = 30_000;
/** A part's scores: those of its chunks by position, and then its own. */
const ROW = CHUNKS_PER_PART + 1;

/** How many parts and chunks have a term. */
function countOccurrences(postings: Buffer): { parts: number; chunks: number } {
  const assignments = { parts: 0, chunks: 0 };
  for (let at = ID_BYTES + HEAD_BYTES; at < postings.length; assignments.parts++) {
    const count = postings[at - 1] ?? 0;
    assignments.chunks += count;
    at += count * CHUNK_BYTES + ID_BYTES + HEAD_BYTES;
  }
  return assignments;
}

/**
 * Scores chunks by BM25, mixed with the score of their part, which for a short document is all of
 * it. A query can touch most parts of a corpus, so their scores share one typed array.
 */
export class Bm25Ranker {
  /** By part: where its row starts. */
  private readonly rows = new Map<number, number>();
  private scores = new Float32Array(0);

  private readonly terms: Term[];

  constructor(
    private readonly corpus: CorpusStats,
    query: readonly { postings: Buffer; weight: number }[],
    private readonly count: number,
    private readonly allowed?: ReadonlySet<number>,
  ) {
    const terms = query.map(({ postings, weight }) => {
      const { parts, chunks } = countOccurrences(postings);
      const partWeight = weight * PART_SHARE * inverseDocumentFrequency(parts, corpus.parts);
      const chunkWeight =
        weight * (1 - PART_SHARE) * inverseDocumentFrequency(chunks, corpus.chunks);
      return { postings, parts, partWeight, chunkWeight };
    });
    this.terms = terms.sort((a, b) => a.parts - b.parts);
  }

  /**
   * Returns the `count` best chunks. Rare terms are scored first. Once the remaining terms cannot
   * lift a new part into the best, they only add to parts that have a score, which saves most of
   * the work.
   */
  async rank(): Promise<SearchHit[]> {
    let isOpen = true;
    let stretch = 0;
    for (const [index, term] of this.terms.entries()) {
      if (isOpen && term.parts * 2 > this.rows.size) {
        const left = this.terms
          .slice(index)
          .reduce((sum, next) => sum + next.partWeight + next.chunkWeight, 0);
        isOpen = left * (K1 + 1) >= (this.getTopHits()[this.count - 1]?.score ?? 0);
      }
      this.scoreTerm(term, isOpen);
      if ((stretch += term.parts) > PARTS_AT_A_STRETCH) stretch = await breathe(0);
    }
    return this.getTopHits();
  }

  private scoreTerm(
    { postings, parts: assignments, partWeight, chunkWeight }: Term,
    isOpen: boolean,
  ): void {
    const { parts, chunks, terms } = this.corpus;
    const scores = this.resizeScoreArrays(isOpen ? assignments : 0);
    const view = new DataView(postings.buffer, postings.byteOffset, postings.length);
    for (let at = 0; at < view.byteLength;) {
      const id = view.getUint16(at) * 2 ** 32 + view.getUint32(at + 2);
      const partLength = view.getUint16(at + ID_BYTES);
      let row = this.rows.get(id);
      at += ID_BYTES + HEAD_BYTES;
      if (row === undefined) {
        if (!isOpen || this.allowed?.has(id) === false) {
          at += view.getUint8(at - 1) * CHUNK_BYTES;
          continue;
        }
        this.rows.set(id, (row = this.rows.size * ROW));
      }
      let total = 0;
      for (let left = view.getUint8(at - 1); left > 0; left--, at += CHUNK_BYTES) {
        const cell = row + view.getUint8(at);
        const frequency = view.getUint8(at + 1);
        const length = lengthOf(view.getUint8(at + 2));
        scores[cell] =
          (scores[cell] ?? 0) + chunkWeight * saturation(frequency, (length * chunks) / terms);
        total += frequency;
      }
      const own = row + CHUNKS_PER_PART;
      scores[own] =
        (scores[own] ?? 0) + partWeight * saturation(total, (partLength * parts) / terms);
    }
  }

  private getTopHits(): SearchHit[] {
    const best = new TopSearchHits(this.count);
    const { scores } = this;
    this.rows.forEach((row, id) => {
      const own = scores[row + CHUNKS_PER_PART] ?? 0;
      for (let position = 0; position < CHUNKS_PER_PART; position++) {
        const score = scores[row + position] ?? 0;
        if (score > 0) best.add(toChunkKey(id, position), own + score);
      }
    });
    return best.toSortedArray();
  }

  private resizeScoreArrays(moreParts: number): Float32Array {
    const needed = (this.rows.size + moreParts) * ROW;
    if (needed > this.scores.length) {
      const larger = new Float32Array(needed * 2);
      larger.set(this.scores.subarray(0, this.rows.size * ROW));
      this.scores = larger;
    }
    return this.scores;
  }
}
