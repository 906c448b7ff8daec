import { decodeText } from '#platform/text';
import { blocksOfPage } from '../formats/html.js';
import { blocksOfRtf } from '../formats/rtf.js';
import { pageIn } from '../markup/web-archive.js';
import { type Block, paragraph } from '../reading.js';

/** A file that Word converts when it opens the document around it. Undefined if it cannot be read. */
export function blocksOfImport(name: string, bytes: Buffer): Block[] | undefined {
  const start = decodeText(bytes.subarray(0, 4096)).trimStart();
  if (start.startsWith('{\\rtf')) return blocksOfRtf(bytes);
  if (/<(pkg:package|w:wordDocument|w:document)\b/.test(start)) return undefined;
  if (/\.mht(ml)?$/i.test(name) || /^mime-version:/im.test(start)) {
    const page = pageIn(bytes);
    return page && blocksOfPage(page.bytes, page.charset);
  }
  const isPage = /\.x?html?$/i.test(name) || (!/\.txt$/i.test(name) && /<[a-z!?]/i.test(start));
  return isPage ? blocksOfPage(bytes) : [paragraph(decodeText(bytes).trim())];
}
