import { createCanvas } from '@napi-rs/canvas';
import { getDocument } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { expect, it } from 'vitest';
import { pdf } from '../support/files.js';
import { withGalley } from '../support/stack.js';

let acme;
withGalley((stack) => ({ acme } = stack));

it.each([0, 90])('reads a picture that is turned by %i degrees, and says how', async (rotation) => {
  const lines = [0, 1, 2, 3].map((n) => [
    50,
    700 - 24 * n,
    'Payment is due within 30 days of the invoice.',
    16,
  ]);
  const standardFontDataUrl = 'node_modules/pdfjs-dist/standard_fonts/';
  const page = await (
    await getDocument({ data: new Uint8Array(pdf([lines])), standardFontDataUrl }).promise
  ).getPage(1);
  const viewport = page.getViewport({ scale: 2, rotation });
  const canvas = createCanvas(viewport.width, viewport.height);
  await page.render({ canvas, viewport }).promise;

  const { id, ocr_page_count, warnings } = await acme.document(
    'scan.png',
    canvas.toBuffer('image/png'),
  );

  expect([ocr_page_count, warnings[0]]).toEqual([1, expect.stringContaining('read by OCR')]);
  expect((await acme.get(`/api/documents/${id}/content`)).content).toContain('due within 30 days');
});
