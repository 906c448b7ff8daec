import { type Part, partsOf } from './chunking/parts.js';
import { readBlocks } from './read-blocks.js';
import { type ReadReport, type ReadRequest, UnreadableFileError } from './reading.js';

const MAX_CHARACTERS = 200_000_000;

/** A file's text, in chunks. Whatever is wrong with the file is thrown as an `UnreadableFileError`. */
export async function* readParts(file: ReadRequest, report: ReadReport): AsyncGenerator<Part> {
  let characters = 0;
  for await (const part of partsOf(readBlocks(file, report))) {
    characters += part.text.length;
    if (characters > MAX_CHARACTERS)
      throw new UnreadableFileError(
        'too_large',
        `The file has over ${MAX_CHARACTERS} characters of text. Split it.`,
      );
    yield part;
  }
  if (characters === 0)
    throw new UnreadableFileError(
      'no_text',
      ['The file has no text.', ...report.warnings].join(' '),
    );
}
