import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { detectEncoding } from '#platform/text';

export const MAX_LINE_CHARACTERS = 4_000_000;

export interface Line {
  /** From 1, as an editor counts. */
  readonly number: number;
  /** Undefined for one that is too long. */
  readonly text?: string;
}

/**
 * Streams a file's text. UTF-16 is detected from its first bytes. Any other file is read as bytes
 * and decoded line by line, because its only line that is not UTF-8 may be the last.
 */
async function* piecesOf(
  file: AsyncIterable<Buffer>,
  found: { isWide: boolean },
): AsyncGenerator<string> {
  let decoder: ReturnType<typeof iconv.getDecoder> | undefined;
  for await (const bytes of file) {
    if (!decoder) {
      const encoding = detectEncoding(bytes);
      found.isWide = /^utf-(16|32)/.test(encoding);
      decoder = iconv.getDecoder(found.isWide ? encoding : 'latin1');
    }
    yield decoder.write(bytes);
  }
  yield '\n';
}

function decoded(line: string): string {
  const bytes = Buffer.from(line, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : iconv.decode(bytes, detectEncoding(bytes));
}

/** Streams the lines that are not blank, whatever the file's encoding and line ends. */
export async function* linesOf(file: AsyncIterable<Buffer>): AsyncGenerator<Line> {
  const found = { isWide: false };
  let open: string | undefined = '';
  let number = 0;
  let isAfterReturn = false;
  for await (const piece of piecesOf(file, found)) {
    const parts: string[] = (isAfterReturn ? piece.replace(/^\n/, '') : piece).split(/\r\n?|\n/);
    isAfterReturn = piece.endsWith('\r');
    for (const [index, part] of parts.entries()) {
      open =
        open === undefined || open.length + part.length > MAX_LINE_CHARACTERS
          ? undefined
          : open + part;
      if (index === parts.length - 1) break;
      number++;
      // `trim` takes a byte-order mark too. DOS ends a file with Ctrl-Z.
      const text = open && (found.isWide ? open : decoded(open)).replaceAll('\x1a', '').trim();
      if (text !== '') yield { number, text };
      open = '';
    }
  }
}
