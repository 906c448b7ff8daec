const MAX_PAGES = 10_000;

/** For each page of a TIFF file, a function that gives a copy of the file that starts with that page. */
export function tiffPages(bytes: Buffer): (() => Buffer)[] {
  const isLittleEndian = bytes[0] === 0x49;
  const numberAt = (at: number, size: number): number =>
    isLittleEndian ? bytes.readUIntLE(at, size) : bytes.readUIntBE(at, size);
  /** Where the offset of each page's directory is written, by that offset. */
  const pointers = new Map<number, number>();
  for (let at = 4; pointers.size < MAX_PAGES;) {
    const directory = numberAt(at, 4);
    if (directory === 0 || pointers.has(directory)) break;
    pointers.set(directory, at);
    at = directory + 2 + 12 * numberAt(directory, 2);
  }
  return [...pointers.values()].map(
    (at) => () =>
      Buffer.concat([bytes.subarray(0, 4), bytes.subarray(at, at + 4), bytes.subarray(8)]),
  );
}
