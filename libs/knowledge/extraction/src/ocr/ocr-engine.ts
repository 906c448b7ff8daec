import { fileURLToPath } from 'node:url';
import type { Canvas } from '@napi-rs/canvas';
import tesseract from 'tesseract.js';
import type { TextRun } from '../pdf/lines.js';
import type { OcrOptions } from '../reading.js';
import { eraseRules } from './erase-rules.js';
import { redraw } from './load-picture.js';

const ENGLISH = fileURLToPath(
  new URL('4.0.0_best_int', import.meta.resolve('@tesseract.js-data/eng/package.json')),
);
/** Confidences are from 0 to 100. Below this one, the page may be on its side or upside down. */
const UPRIGHT_CONFIDENCE = 55;
const SURE_WORD = 75;
const NOISE = 40;
const PROBE_PIXELS = 1_200_000;
const PARAMETERS = {
  // The default takes the page for one block, and drops large headings and ruled rows.
  tessedit_pageseg_mode: tesseract.PSM.AUTO,
  // Sauvola's local threshold, set low. One for the whole page loses pale type, and all in a shadow.
  thresholding_method: '2',
  thresholding_kfactor: '0.15',
};

export interface Recognition {
  readonly runs: TextRun[];
  readonly isBlank: boolean;
  readonly height: number;
  readonly confidence: number;
  /** How many letters and digits are in words that were read with confidence. */
  readonly sureCharacters: number;
  readonly hasDoubtfulFigures: boolean;
}

/** Grey pixels with a short header (PGM), which is much quicker to write than PNG. */
function greymapOf(canvas: Canvas): Buffer {
  const colours = canvas.data();
  const greys = Buffer.alloc(colours.length / 4);
  for (let at = 0; at < greys.length; at++)
    greys[at] =
      ((colours[4 * at] ?? 0) + 2 * (colours[4 * at + 1] ?? 0) + (colours[4 * at + 2] ?? 0)) >> 2;
  eraseRules(greys, canvas.width, canvas.height);
  return Buffer.concat([Buffer.from(`P5\n${canvas.width} ${canvas.height}\n255\n`), greys]);
}

function linesIn({ paragraphs }: tesseract.Block): tesseract.Line[] {
  return paragraphs.flatMap(({ lines }) => lines);
}

/** Tesseract finds columns of prose, but may also give a table one column after another. */
function inReadingOrder(blocks: readonly tesseract.Block[]): tesseract.Line[] {
  const prose = blocks
    .filter((block) => linesIn(block).filter(({ words }) => words.length > 4).length > 2)
    .map(({ bbox }) => bbox);
  const hasColumns = prose.some((a) =>
    prose.some((b) => a.x1 < b.x0 && a.y0 < b.y1 && b.y0 < a.y1),
  );
  const lines = blocks.flatMap(linesIn);
  const levelOf = ({ baseline }: tesseract.Line): number => baseline.y0 + baseline.y1;
  return hasColumns ? lines : lines.sort((a, b) => levelOf(a) - levelOf(b));
}

/** Sizes within a third of the usual one differ only by which letters a line has. */
function runsOf(lines: readonly tesseract.Line[]): TextRun[] {
  const heights = lines.map(({ rowAttributes }) => rowAttributes.rowHeight);
  const usual = heights.toSorted((a, b) => a - b)[heights.length >> 1] ?? 1;
  return lines.flatMap(({ words, baseline }, at) => {
    const size =
      (heights[at] ?? 0) > usual * 1.35
        ? (Math.round((2 * (heights[at] ?? 0)) / usual) * usual) / 2
        : usual;
    // A table's borders are read as bars, and pictures as stray letters.
    return words
      .filter(
        ({ text, confidence }) =>
          !/^[|_\s]*$/.test(text) && (confidence >= NOISE || /\d|\p{L}{3}/u.test(text)),
      )
      .map(({ text, bbox }) => ({
        text: `${text} `,
        left: bbox.x0,
        right: bbox.x1,
        y: (baseline.y0 + baseline.y1) / 2,
        size,
      }));
  });
}

/** Tesseract, on a thread of the reader process. It loads its language data from the disk only. */
export class OcrEngine {
  private constructor(private readonly worker: tesseract.Worker) {}

  static start({ languages, folder }: OcrOptions): Promise<OcrEngine> {
    return new Promise((resolve, reject) => {
      // The operator's folder is read as the cache, so English can come from the package.
      const options = {
        langPath: ENGLISH,
        cachePath: folder,
        cacheMethod: folder ? 'readOnly' : 'none',
        errorHandler: reject,
      };
      tesseract
        .createWorker([...languages], tesseract.OEM.LSTM_ONLY, options)
        .then(async (worker) => {
          await worker.setParameters(PARAMETERS);
          resolve(new OcrEngine(worker));
        })
        .catch(reject);
    });
  }

  async read(page: Canvas): Promise<Recognition> {
    const first = await this.recognize(page);
    if (first.confidence >= UPRIGHT_CONFIDENCE || first.isBlank) return first;
    let [turn, most] = [0, 0];
    for (const quarters of [1, 3, 2]) {
      const { sureCharacters, confidence } = await this.recognize(
        redraw(page, PROBE_PIXELS, quarters),
      );
      if (sureCharacters > most) [turn, most] = [quarters, sureCharacters];
      if (confidence >= SURE_WORD && turn === quarters) break;
    }
    if (turn === 0) return first;
    const turned = await this.recognize(redraw(page, page.width * page.height, turn));
    return turned.sureCharacters > first.sureCharacters ? turned : first;
  }

  /** The first page of a TIFF file as PNG. The canvas cannot decode TIFF. */
  async convertTiff(bytes: Buffer): Promise<Buffer> {
    const { data } = await this.worker.recognize(bytes, {}, { text: false, imageGrey: true });
    return Buffer.from(data.imageGrey?.split(',')[1] ?? '', 'base64');
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }

  private async recognize(canvas: Canvas): Promise<Recognition> {
    const { data } = await this.worker.recognize(
      greymapOf(canvas),
      { rotateAuto: true },
      { text: true, blocks: true },
    );
    const found = inReadingOrder(data.blocks ?? []);
    // Tesseract reads lines that run down the page, but their places are of no use for the layout.
    const lines = found.filter(
      ({ bbox, text }) => text.trim().length < 4 || bbox.x1 - bbox.x0 > bbox.y1 - bbox.y0,
    );
    const isOnItsSide = lines.length * 2 < found.length;
    const words = lines.flatMap((line) => line.words);
    const sure = words.filter(
      ({ confidence, text }) => confidence >= SURE_WORD && /[\p{L}\d]{2}/u.test(text),
    );
    return {
      runs: runsOf(lines),
      isBlank: data.text.trim() === '',
      height: canvas.height,
      confidence: isOnItsSide ? 0 : data.confidence,
      sureCharacters: sure.reduce((sum, { text }) => sum + text.length, 0),
      hasDoubtfulFigures: words.some(
        ({ confidence, text }) => confidence < SURE_WORD && /\d/.test(text),
      ),
    };
  }
}
