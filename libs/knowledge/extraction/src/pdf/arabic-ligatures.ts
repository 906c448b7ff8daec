const ARABIC_WORD = /[\u0621-\u064a\u066e-\u06d3]+/g;

function reversed(text: string): string {
  return Array.from(text).reverse().join('');
}

/**
 * pdf.js turns Arabic round letter by letter, which also swaps the two letters of one glyph, such
 * as lam-alef. Only the glyphs tell that from a real alef-lam. Call the result on a page's texts in
 * the order of drawing.
 */
export function ligatureFixer(glyphs: readonly string[]): (text: string) => string {
  const letters = glyphs.map((glyph) => glyph.match(ARABIC_WORD)?.join('') ?? '');
  if (letters.every(({ length }) => length < 2)) return (text) => text;
  const [drawn, fixed] = [letters.join(''), letters.map(reversed).join('')];
  let next = 0;
  return (text) => {
    const own = reversed(text.match(ARABIC_WORD)?.join('') ?? '');
    const start = drawn.indexOf(own, next);
    if (start < 0) return text;
    next = start + own.length;
    let end = next;
    return text.replace(ARABIC_WORD, ({ length }) =>
      reversed(fixed.slice((end -= length), end + length)),
    );
  };
}
