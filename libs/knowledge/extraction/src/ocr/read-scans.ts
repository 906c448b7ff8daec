import type { Canvas } from '@napi-rs/canvas';
import { layOut, type PageText } from '../pdf/layout.js';
import { listOfPages } from '../pdf/scans.js';
import {
  type OcrOptions,
  type ReadReport,
  type ReadRequest,
  UnreadableFileError,
} from '../reading.js';
import type { OcrEngine } from './ocr-engine.js';

/** A4 at about 200 dots an inch. */
export const PAGE_PIXELS = 4_000_000;
const GOOD_CONFIDENCE = 85;
/** Less than this is what Tesseract sees in a photograph. */
const MIN_SURE_CHARACTERS = 4;
const MIN_CONFIDENCE = 35;

/** The settings for a file that needs OCR, or undefined if it is turned off. */
export function requireOcr({ ocr }: ReadRequest): OcrOptions | undefined {
  if (ocr === 'deferred') throw new UnreadableFileError('needs_ocr', 'The file needs OCR.');
  return ocr && ocr.maxPages > 0 ? ocr : undefined;
}

/** Reads those pages by OCR, and gives the ones that have text by their numbers. */
export async function readScans(
  numbers: readonly number[],
  draw: (number: number, engine: OcrEngine) => Promise<Canvas>,
  options: OcrOptions,
  report: ReadReport,
): Promise<Map<number, PageText>> {
  const room = Math.max(0, options.maxPages - report.ocrPages);
  const pages = new Map<number, PageText>();
  const doubtful: number[] = [];
  const { OcrEngine } = await import('./ocr-engine.js');
  const engine = room > 0 ? await OcrEngine.start(options) : undefined;
  try {
    for (const number of numbers.slice(0, room)) {
      if (!engine) break;
      const { runs, height, confidence, sureCharacters, hasDoubtfulFigures } = await engine.read(
        await draw(number, engine),
      );
      report.ocrPages++;
      if (sureCharacters < MIN_SURE_CHARACTERS || confidence < MIN_CONFIDENCE) continue;
      pages.set(number, {
        content: layOut(runs, []),
        top: 0,
        bottom: height,
        values: [],
        isScan: false,
      });
      if (confidence < GOOD_CONFIDENCE || hasDoubtfulFigures) doubtful.push(number);
    }
  } finally {
    await engine?.close();
  }
  if (pages.size > 0)
    report.warnings.push(
      `These pages were read by OCR, so check figures against the original: ${listOfPages([...pages.keys()])}.`,
    );
  if (doubtful.length > 0)
    report.warnings.push(`OCR had low confidence on these pages: ${listOfPages(doubtful)}.`);
  if (numbers.length > room)
    report.warnings.push(
      `OCR reads up to ${options.maxPages} pages of a file. These were left out: ${listOfPages(numbers.slice(room))}.`,
    );
  return pages;
}
