// A posting tells where one term occurs in one part. These bytes are stored, one posting after another:
//
//   6  the part's id
//   2  the part's length in words
//   1  the number of its chunks that have the term, and for each of those:
//        1  its position   1  the term's frequency   1  its length, as 4 times the square root
//
// That is 105 bytes at most, and a row's postings must fit an index entry of 2,704.

export const ID_BYTES = 6;
export const HEAD_BYTES = 3;
export const CHUNK_BYTES = 3;

export interface ChunkTerms {
  readonly terms: readonly string[];
  /** In words. One word may give several terms. */
  readonly length: number;
}

export function lengthOf(byte: number): number {
  return (byte * byte) / 16;
}

/** A part's postings by term, in hexadecimal, from the terms of each of its chunks. */
export function postingsOf(partId: number, chunks: readonly ChunkTerms[]): [string, string][] {
  const partLength = Math.min(
    0xffff,
    chunks.reduce((sum, { length }) => sum + length, 0),
  );
  const postings = new Map<string, number[]>();
  chunks.forEach(({ terms, length: words }, position) => {
    const length = Math.min(0xff, Math.round(Math.sqrt(words) * 4));
    const frequencies = new Map<string, number>();
    for (const term of terms) frequencies.set(term, (frequencies.get(term) ?? 0) + 1);
    for (const [term, frequency] of frequencies) {
      const hits = postings.get(term) ?? [partLength >> 8, partLength & 0xff, 0];
      hits[2] = (hits.push(position, Math.min(0xff, frequency), length) - HEAD_BYTES) / CHUNK_BYTES;
      postings.set(term, hits);
    }
  });
  const id = partId.toString(16).padStart(ID_BYTES * 2, '0');
  return [...postings].map(([term, hits]) => [term, id + Buffer.from(hits).toString('hex')]);
}

/** The postings of several terms as those of one. A part that has more than one keeps the fullest. */
export function mergePostings(lists: readonly Buffer[]): Buffer {
  if (lists.length === 1) return lists[0] as Buffer;
  const fullest = new Map<number, { posting: Buffer; total: number }>();
  for (const list of lists) {
    for (let at = 0; at < list.length;) {
      const first = at + ID_BYTES + HEAD_BYTES;
      const end = first + list.readUInt8(first - 1) * CHUNK_BYTES;
      const id = list.readUIntBE(at, ID_BYTES);
      let total = 0;
      for (let chunk = first; chunk < end; chunk += CHUNK_BYTES) total += list.readUInt8(chunk + 1);
      if (total > (fullest.get(id)?.total ?? 0))
        fullest.set(id, { posting: list.subarray(at, end), total });
      at = end;
    }
  }
  return Buffer.concat([...fullest.values()].map(({ posting }) => posting));
}
