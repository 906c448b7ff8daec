import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { getDocument, type PDFPageProxy } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { entriesOn } from '../pdf/annotations.js';
import { inReadingOrder } from '../pdf/columns.js';
import { linesOf, type TextRun } from '../pdf/lines.js';
import { flattened, ParagraphBuilder } from '../pdf/paragraph-builder.js';
import {
  hasOnlyStamps,
  isScan,
  MAX_IMAGE_PIXELS,
  type PageText,
  warningsOfScans,
} from '../pdf/scans.js';
import { type FormatReader, passwordProtected, UnreadableFileError } from '../reading.js';

/** Ligatures, and the joined shapes of Arabic letters. */
const PRESENTATION_FORMS = /[\ufb00-\ufdff\ufe70-\ufefc\u2f00-\u2fd5]+/g;
/** What the ligature becomes in a TeX document that macOS has saved again. */
const TEX_FF = /(?<=[A-Za-z])↵/g;

function bundled(folder: string): string {
  return fileURLToPath(new URL(`${folder}/`, import.meta.resolve('pdfjs-dist/package.json')));
}

async function runsOn(page: PDFPageProxy): Promise<TextRun[]> {
  const { items } = await page.getTextContent({ disableNormalization: true });
  return items.flatMap((item) => {
    if (!('str' in item) || item.str.trim() === '') return [];
    const [a = 1, b = 0, c = 0, d = 1, x = 0, y = 0] = item.transform as number[];
    const isVertical = item.dir === 'ttb';
    const angle = Math.atan2(b, a) - (isVertical ? Math.PI / 2 : 0);
    const left = x * Math.cos(angle) + y * Math.sin(angle);
    return {
      text: item.str
        .replace(PRESENTATION_FORMS, (forms) => forms.normalize('NFKC'))
        .replace(TEX_FF, 'ff'),
      left,
      right: left + (isVertical ? item.height : item.width),
      y: x * Math.sin(angle) - y * Math.cos(angle),
      size: Math.hypot(c, d) || 1,
    };
  });
}

export const read: FormatReader = async function* ({ path }, report) {
  const loading = getDocument({
    data: new Uint8Array(readFileSync(path)),
    cMapUrl: bundled('cmaps'),
    standardFontDataUrl: bundled('standard_fonts'),
    isEvalSupported: false,
    maxImageSize: MAX_IMAGE_PIXELS,
    verbosity: 0,
  });
  const pages: PageText[] = [];
  try {
    const pdf = await loading.promise;
    report.pageCount = pdf.numPages;
    for (let number = 1; number <= pdf.numPages; number++) {
      const page = await pdf.getPage(number);
      const lines = inReadingOrder(linesOf(await runsOn(page))).map(flattened);
      pages.push({ lines, values: await entriesOn(page), isScan: await isScan(page, lines) });
      page.cleanup();
      report.progress = number / pdf.numPages / 2;
    }
  } catch (error) {
    throw (error as Error).name === 'PasswordException' ? passwordProtected() : error;
  } finally {
    await loading.destroy();
  }

  if (hasOnlyStamps(pages)) {
    throw new UnreadableFileError(
      'no_text',
      'The PDF has no text: its pages are scanned images, or empty. Run it through OCR, and upload the result.',
    );
  }
  report.warnings.push(...warningsOfScans(pages));
  const paragraphs = new ParagraphBuilder(pages.flatMap(({ lines }) => lines));
  for (const [index, { lines, values }] of pages.entries()) {
    for (const block of paragraphs.toBlocks(lines)) yield { ...block, page: index + 1 };
    for (const text of values) yield { text, page: index + 1 };
    report.progress = 0.5 + index / pages.length / 2;
  }
};
