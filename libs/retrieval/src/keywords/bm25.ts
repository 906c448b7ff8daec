import { BestHits, type Hit, keyOf } from '../hit.js';
import { CHUNK_BYTES, HEAD_BYTES, ID_BYTES, lengthOf } from './postings.js';

/** BM25's usual constants. */
const K1 = 1.2;
const B = 0.75;
/** A chunk is short, and what surrounds it tells much of what it is about. */
const PART_SHARE = 0.7;

export interface Corpus {
  readonly parts: number;
  readonly chunks: number;
  readonly terms: number;
}

function rarity(holders: number, all: number): number {
  return Math.log(1 + (Math.max(all, holders) - holders + 0.5) / (holders + 0.5));
}

function saturation(frequency: number, relativeLength: number): number {
  return (frequency * (K1 + 1)) / (frequency + K1 * (1 - B + B * relativeLength));
}

interface PartScores {
  own: number;
  /** By position, with holes. */
  readonly chunks: number[];
}

/** Scores chunks by BM25, each mixed with the score of its part: for a short document, the whole. */
export class Bm25 {
  private readonly parts = new Map<number, PartScores>();

  constructor(private readonly corpus: Corpus) {}

  /** Adds one term of the query, given all its postings. */
  add(postings: Buffer, weight: number): void {
    const { parts, chunks, terms } = this.corpus;
    const holders = { parts: 0, chunks: 0 };
    this.each(postings, (_id, start, end) => {
      holders.parts++;
      holders.chunks += (end - start) / CHUNK_BYTES;
    });
    const partWeight = weight * PART_SHARE * rarity(holders.parts, parts);
    const chunkWeight = weight * (1 - PART_SHARE) * rarity(holders.chunks, chunks);
    this.each(postings, (id, start, end) => {
      let scores = this.parts.get(id);
      if (!scores) this.parts.set(id, (scores = { own: 0, chunks: [] }));
      let total = 0;
      for (let at = start; at < end; at += CHUNK_BYTES) {
        const position = postings[at] ?? 0;
        const frequency = postings[at + 1] ?? 0;
        const score = saturation(frequency, (lengthOf(postings[at + 2] ?? 0) * chunks) / terms);
        scores.chunks[position] = (scores.chunks[position] ?? 0) + chunkWeight * score;
        total += frequency;
      }
      scores.own +=
        partWeight * saturation(total, (postings.readUInt16BE(start - HEAD_BYTES) * parts) / terms);
    });
  }

  best(count: number, allowed?: ReadonlySet<number>): Hit[] {
    const best = new BestHits(count);
    for (const [id, { own, chunks }] of this.parts) {
      if (allowed && !allowed.has(id)) continue;
      chunks.forEach((score, position) => best.offer(keyOf(id, position), own + score));
    }
    return best.inOrder();
  }

  /** `start` and `end` are where a posting's chunks lie. */
  private each(
    postings: Buffer,
    visit: (partId: number, start: number, end: number) => void,
  ): void {
    for (let at = 0; at < postings.length;) {
      const id = postings.readUIntBE(at, ID_BYTES);
      const start = at + ID_BYTES + HEAD_BYTES;
      at = start + (postings[start - 1] ?? 0) * CHUNK_BYTES;
      visit(id, start, at);
    }
  }
}
