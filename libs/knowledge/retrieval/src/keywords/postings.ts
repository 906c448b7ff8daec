// A posting tells where one term occurs in one part. These bytes are stored, one posting after another:
//
//   6  the part's id
//   2  the part's length in terms
//   1  the number of its chunks that have the term, and for each of those:
//        1  its position   1  the term's frequency   1  its length, as 4 times the square root
//
// That is 105 bytes at most, and a row's postings must fit an index entry of 2,704.

export const ID_BYTES = 6;
export const HEAD_BYTES = 3;
export const CHUNK_BYTES = 3;

export function lengthOf(byte: number): number {
  return (byte * byte) / 16;
}

/** A part's postings by term, in hexadecimal, from the terms of each of its chunks. */
export function postingsOf(
  partId: number,
  chunks: readonly (readonly string[])[],
): [string, string][] {
  const partLength = Math.min(
    0xffff,
    chunks.reduce((sum, { length }) => sum + length, 0),
  );
  const postings = new Map<string, number[]>();
  chunks.forEach((terms, position) => {
    const length = Math.min(0xff, Math.round(Math.sqrt(terms.length) * 4));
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
