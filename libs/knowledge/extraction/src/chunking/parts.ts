import { cleanText } from '#platform/text';
import type { Block, Blocks } from '../reading.js';
import { Chunker, type TextSlice } from './chunker.js';

export const CHUNKS_PER_PART = 32;
/** They are stored together. The keyword index can take no more than 24 at once. */
export const PARTS_PER_BATCH = 16;
const MAX_PARENT = 4000;

export interface Chunk {
  readonly content: string;
  readonly headers: Record<string, string>;
  readonly page: number | null;
  /** Where in its part's text its section starts and ends. A long section is several parents. */
  readonly parent: { readonly start: number; end: number };
}

/** A run of chunks, with the text that they were cut from. A short document is one part. */
export interface Part {
  text: string;
  /** The number of its first chunk within the document. */
  readonly firstChunk: number;
  readonly chunks: Chunk[];
}

function cleaned(block: Block): Block {
  const { text, lead, heading } = block;
  return {
    ...block,
    text: cleanText(text),
    lead: lead && cleanText(lead),
    heading: heading && { ...heading, title: cleanText(heading.title) },
  };
}

async function* cutsOf(blocks: Blocks): AsyncGenerator<TextSlice> {
  const chunker = new Chunker();
  for await (const block of blocks) for (const cut of chunker.addBlock(cleaned(block))) yield cut;
  yield* chunker.finish();
}

/** The parts' texts, one after another, are the blocks' texts. Only white space gives no part. */
export async function* partsOf(blocks: Blocks): AsyncGenerator<Part> {
  let part: Part = { text: '', firstChunk: 0, chunks: [] };
  for await (const { source, content, headers, page, opensSection } of cutsOf(blocks)) {
    if (content !== '') {
      if (part.chunks.length === CHUNKS_PER_PART) {
        yield part;
        part = { text: '', firstChunk: part.firstChunk + CHUNKS_PER_PART, chunks: [] };
      }
      const [start, end] = [part.text.length, part.text.length + source.length];
      const open = opensSection ? undefined : part.chunks.at(-1)?.parent;
      const parent = open && end - open.start <= MAX_PARENT ? open : { start, end };
      parent.end = end;
      part.chunks.push({ content, headers, page, parent });
    }
    part.text += source;
  }
  if (part.chunks.length > 0) yield part;
}
