/** In pixels of a page at 200 dots an inch: longer than any stroke of a letter or a joined word. */
const MIN_LENGTH = { across: 200, down: 150 };
/** Where the paper beside a line is looked for. The second distance clears a double line. */
const [NEAR, FAR] = [4, 9];
const MIN_CONTRAST = 25;

/** `along` and `aside` are the steps in the array to the next pixel of a line, and to the next line. */
function eraseLines(
  source: Uint8Array,
  target: Uint8Array,
  { length, count, along, aside }: Record<'length' | 'count' | 'along' | 'aside', number>,
  minLength: number,
): void {
  const paperOn = (at: number, step: number): number =>
    Math.max(source[at + NEAR * step] ?? 0, source[at + FAR * step] ?? 0);
  const paperAt = (at: number): number => Math.min(paperOn(at, aside), paperOn(at, -aside));
  for (let line = FAR; line < count - FAR; line++) {
    for (let index = 0, run = 0, at = line * aside; index <= length; index++, at += along) {
      if (index < length && (source[at] ?? 0) < paperAt(at) - MIN_CONTRAST) run++;
      else {
        for (let back = run < minLength ? 0 : run; back > 0; back--)
          target[at - back * along] = paperAt(at - back * along);
        run = 0;
      }
    }
  }
}

/** Paints over long thin lines. Tesseract takes ruled cells for a picture, and leaves them out. */
export function eraseRules(greys: Uint8Array, width: number, height: number): void {
  const source = Uint8Array.from(greys);
  eraseLines(
    source,
    greys,
    { length: width, count: height, along: 1, aside: width },
    MIN_LENGTH.across,
  );
  eraseLines(
    source,
    greys,
    { length: height, count: width, along: width, aside: 1 },
    MIN_LENGTH.down,
  );
}
