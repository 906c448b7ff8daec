// Pictures of text, as a scanner makes them.
import { createCanvas } from '@napi-rs/canvas';
import { getDocument } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { pdf } from './files.js';

/** A page of lines as `pdf()` takes them. At scale 1 it has 72 dots an inch. */
export async function scanOf(lines, { scale = 2, rotation = 0 } = {}) {
  const standardFontDataUrl = 'node_modules/pdfjs-dist/standard_fonts/';
  const file = await getDocument({ data: new Uint8Array(pdf([lines])), standardFontDataUrl })
    .promise;
  const page = await file.getPage(1);
  const viewport = page.getViewport({ scale, rotation });
  const canvas = createCanvas(viewport.width, viewport.height);
  await page.render({ canvas, viewport }).promise;
  return canvas;
}

function greysOf(canvas) {
  return Buffer.from(canvas.data().filter((_, at) => at % 4 === 1));
}

/** Among the lines of a PDF's page: that picture over all of it. */
export function asPicture(canvas) {
  const { width, height } = canvas;
  return `q 600 0 0 800 0 0 cm BI /W ${width} /H ${height} /CS/G /BPC 8 /F/AHx ID ${greysOf(canvas).toString('hex')}> EI Q`;
}

/** An uncompressed grey TIFF file, with a page for each picture. */
export function tiff(canvases) {
  const parts = [Buffer.from('II*\0\x08\0\0\0', 'latin1')];
  let offset = 8;
  canvases.forEach((canvas, index) => {
    const [{ width, height }, greys] = [canvas, greysOf(canvas)];
    const directory = Buffer.alloc(2 + 8 * 12 + 4);
    const start = offset + directory.length;
    const tags = {
      256: width,
      257: height,
      258: 8,
      259: 1,
      262: 1,
      273: start,
      278: height,
      279: greys.length,
    };
    directory.writeUInt16LE(8);
    Object.entries(tags).forEach(([tag, value], n) =>
      directory.set(
        Buffer.from(new Uint32Array([Number(tag) + (4 << 16), 1, value]).buffer),
        2 + 12 * n,
      ),
    );
    offset = start + greys.length;
    directory.writeUInt32LE(index + 1 < canvases.length ? offset : 0, 98);
    parts.push(directory, greys);
  });
  return Buffer.concat(parts);
}
