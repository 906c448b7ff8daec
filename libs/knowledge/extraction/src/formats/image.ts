import { loadPicture, redraw } from '../ocr/load-picture.js';
import { PAGE_PIXELS, readScans, requireOcr } from '../ocr/read-scans.js';
import { tiffPages } from '../ocr/tiff.js';
import { blocksOfPages } from '../pdf/document-builder.js';
import { warningsOfScans } from '../pdf/scans.js';
import { type FormatReader, UnreadableFileError } from '../reading.js';
import { bytesOf } from '../source.js';

/** Small type, as in a screenshot, reads better at twice its size. */
const MAX_ENLARGEMENT = 4;

/** Reads the text in a picture, or in each page of a TIFF file. */
export const read: FormatReader = async function* (file, report) {
  const options = requireOcr(file);
  if (!options)
    throw new UnreadableFileError('no_text', 'The file is a picture, and OCR is turned off.');
  const bytes = bytesOf(file);
  const sources = file.type === 'tiff' ? tiffPages(bytes) : [() => bytes];
  const numbers = sources.map((_, index) => index + 1);
  report.pageCount = numbers.length;
  const scans = await readScans(
    numbers,
    async (number, engine) => {
      const source = sources[number - 1]?.() ?? bytes;
      const picture = await loadPicture(
        file.type === 'tiff' ? await engine.convertTiff(source) : source,
      );
      const pixels = picture.width * picture.height;
      return redraw(picture, Math.min(PAGE_PIXELS, pixels * MAX_ENLARGEMENT));
    },
    options,
    report,
  );
  if (scans.size === 0)
    throw new UnreadableFileError(
      'no_text',
      ['OCR found no text in the picture.', ...report.warnings].join(' '),
    );
  const pages = numbers.map(
    (number) => scans.get(number) ?? { content: [], top: 0, bottom: 0, values: [], isScan: true },
  );
  report.warnings.push(...warningsOfScans(pages));
  yield* blocksOfPages(pages);
};
