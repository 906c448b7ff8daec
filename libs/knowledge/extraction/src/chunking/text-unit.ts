import { type Block, truncate } from '../reading.js';

const MAX_SENTENCE = 700;
const MAX_WHOLE = 1200;
const SLICE = 225;

const BREAK = /[.!?…।؟]["'”’»)\]]*\s+(?![\s\p{Ll}])|[。！？][」』”）]*\s*|\n\s*/gu;

/** How good a place the end of a unit is for the end of a chunk. */
const FITNESS = { heading: -3, word: -0.5, line: -0.25, sentence: 0, paragraph: 0.5 };

/** The smallest piece that chunks are built from: a sentence, a line or a row. */
export interface TextUnit {
  readonly text: string;
  readonly fitness: number;
  readonly whole: boolean;
  readonly lead?: string;
  readonly opensTable?: boolean;
}

function fitnessOf(gap: string): number {
  if (gap.indexOf('\n') !== gap.lastIndexOf('\n')) return FITNESS.paragraph;
  return gap.startsWith('\n') ? FITNESS.line : FITNESS.sentence;
}

function* sentencesIn(text: string): Generator<[string, number]> {
  let start = 0;
  for (const { 0: gap, index } of text.matchAll(BREAK)) {
    yield [text.slice(start, index + gap.length), fitnessOf(gap)];
    start = index + gap.length;
  }
  if (start < text.length) yield [text.slice(start), FITNESS.sentence];
}

export function* unitsOf({
  text,
  heading,
  whole = false,
  lead,
  opensTable,
}: Block): Generator<TextUnit> {
  if ((whole || heading) && text.length <= MAX_WHOLE) {
    yield { text, whole, lead, opensTable, fitness: heading ? FITNESS.heading : FITNESS.paragraph };
    return;
  }
  for (const [sentence, fitness] of sentencesIn(text)) {
    let start = 0;
    while (sentence.length > MAX_SENTENCE && sentence.length - start > SLICE * 1.5) {
      const window = truncate(sentence.slice(start, start + SLICE + 1), SLICE);
      const slice = /^[^]+[\s,;、，]/.exec(window)?.[0] ?? window;
      yield { text: slice, fitness: FITNESS.word, whole: false, lead };
      start += slice.length;
    }
    yield { text: sentence.slice(start), fitness, whole: false, lead };
  }
}
