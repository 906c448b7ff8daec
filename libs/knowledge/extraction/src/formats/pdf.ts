import { fileURLToPath } from 'node:url';
import type { Canvas } from '@napi-rs/canvas';
import {
  getDocument,
  type PDFDocumentProxy,
  type PDFPageProxy,
} from 'pdfjs-dist/legacy/build/pdf.mjs';
import { type Attachment, attachmentBlocks } from '../attachments.js';
import { PAGE_PIXELS, readScans, requireOcr } from '../ocr/read-scans.js';
import { blocksOfPages } from '../pdf/document-builder.js';
import type { PageText } from '../pdf/layout.js';
import { readPage } from '../pdf/page.js';
import { hasOnlyStamps, MAX_IMAGE_PIXELS, warningsOfScans } from '../pdf/scans.js';
import {
  type FormatReader,
  type FormatRequest,
  passwordProtected,
  type ReadReport,
  UnreadableFileError,
} from '../reading.js';
import { bytesOf } from '../source.js';

const MAX_SCAN_PIXELS = 64_000_000;

function bundled(folder: string): string {
  return fileURLToPath(new URL(`${folder}/`, import.meta.resolve('pdfjs-dist/package.json')));
}

async function withPdf<T>(
  file: FormatRequest,
  maxImageSize: number,
  work: (pdf: PDFDocumentProxy) => Promise<T>,
): Promise<T> {
  const loading = getDocument({
    data: new Uint8Array(bytesOf(file)),
    cMapUrl: bundled('cmaps'),
    standardFontDataUrl: bundled('standard_fonts'),
    wasmUrl: bundled('wasm'),
    isEvalSupported: false,
    maxImageSize,
    verbosity: 0,
  });
  try {
    return await work(await loading.promise);
  } catch (error) {
    throw error instanceof Error && error.name === 'PasswordException'
      ? passwordProtected()
      : error;
  } finally {
    await loading.destroy();
  }
}

async function attachmentsOf(pdf: PDFDocumentProxy): Promise<Attachment[]> {
  const files = (await pdf.getAttachments()) as Record<
    string,
    { filename: string; content: Uint8Array | null }
  > | null;
  return (
    Object.values(files ?? {})
      // Distiller attaches its own settings.
      .filter(({ filename }) => !filename.endsWith('.joboptions'))
      .map(({ filename, content }) => ({ name: filename, bytes: Buffer.from(content ?? []) }))
  );
}

async function render(page: PDFPageProxy): Promise<Canvas> {
  const { createCanvas } = await import('@napi-rs/canvas');
  const { width, height } = page.getViewport({ scale: 1 });
  const viewport = page.getViewport({ scale: Math.sqrt(PAGE_PIXELS / (width * height)) });
  const canvas = createCanvas(Math.ceil(viewport.width), Math.ceil(viewport.height));
  // pdf.js enlarges a coarse scan in blocks, in which OCR takes a 5 for a 3.
  const context = canvas.getContext('2d');
  context.imageSmoothingQuality = 'high';
  Object.defineProperty(context, 'imageSmoothingEnabled', { get: () => true, set: () => true });
  await page.render({ canvas, viewport }).promise;
  page.cleanup();
  return canvas;
}

/** Puts what OCR reads in place of the pages that are scans. */
async function withScansRead(
  pages: PageText[],
  file: FormatRequest,
  report: ReadReport,
): Promise<PageText[]> {
  const numbers = pages.flatMap(({ isScan }, index) => (isScan ? index + 1 : []));
  const options = numbers.length > 0 ? requireOcr(file) : undefined;
  if (!options) return pages;
  const scans = await withPdf(file, MAX_SCAN_PIXELS, (pdf) =>
    readScans(numbers, async (number) => render(await pdf.getPage(number)), options, report),
  );
  const sizeOf = ({ content }: PageText): number =>
    content
      .flatMap((part) => (Array.isArray(part) ? part.map(({ text }) => text) : part.rows.flat()))
      .join('').length;
  return pages.map((page, index) => {
    const scan = scans.get(index + 1);
    // A slide's own few words are exact, and stay unless its picture has more.
    if (!scan) return page;
    return sizeOf(scan) > sizeOf(page) * 1.2 ? { ...scan, values: page.values } : page;
  });
}

export const read: FormatReader = async function* (file, report) {
  const written: PageText[] = [];
  const attachments = await withPdf(file, MAX_IMAGE_PIXELS, async (pdf) => {
    report.pageCount = pdf.numPages;
    for (let number = 1; number <= pdf.numPages; number++) {
      const page = await pdf.getPage(number);
      written.push(await readPage(page));
      page.cleanup();
    }
    return attachmentsOf(pdf);
  });
  const pages = await withScansRead(written, file, report);
  if (hasOnlyStamps(pages) && attachments.length === 0) {
    const cause =
      report.ocrPages > 0
        ? 'OCR found none on its pages'
        : 'its pages are empty, or are scans that OCR did not read';
    throw new UnreadableFileError('no_text', `The PDF has no text: ${cause}.`);
  }
  report.warnings.push(...warningsOfScans(pages));
  for (const block of blocksOfPages(pages)) {
    report.progress = (block.page ?? 0) / pages.length;
    yield block;
  }
  for (const attachment of attachments) yield* attachmentBlocks(attachment, file, report);
};
