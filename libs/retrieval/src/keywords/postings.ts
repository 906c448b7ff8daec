// A posting tells where one term occurs in one part. Its `hits` are bytes, and they are stored:
//
//   2  the part's length in terms
//   1  the number of its chunks that have the term, and for each of those:
//        1  its position   1  the term's frequency   1  its length, as 4 times the square root
//
// A search gets all of a term's postings as one value, each after the 8 bytes of its part's id.

export const ID_BYTES = 8;
export const HEAD_BYTES = 3;
export const CHUNK_BYTES = 3;

export function lengthOf(byte: number): number {
  return (byte / 4) ** 2;
}

/** From the terms of each of a part's chunks. */
export function postingsOf(chunks: readonly (readonly string[])[]): Map<string, number[]> {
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
  return postings;
}
