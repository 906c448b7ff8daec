// Reads a text PDF and a scanned one, each also at ten times the pages, in a reader process.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createCanvas, GlobalFonts, PDFDocument } from '@napi-rs/canvas';
import { FileReaderPool } from '../dist/libs/knowledge/extraction/src/index.js';
import { describeMachine } from './support/measure.js';

const [WIDTH, HEIGHT] = [595, 842];
const DOTS_AN_INCH = 200;
const WORDS = `the buyer shall pay each invoice within thirty days and keep a copy of every order
  unless both parties agree on other terms for delivery storage or repair of goods`.split(/\s+/);

GlobalFonts.registerFromPath(
  'node_modules/pdfjs-dist/standard_fonts/LiberationSans-Regular.ttf',
  'Page',
);
let seed = 1;
const word = () => WORDS[(seed = (seed * 48_271) % 2_147_483_647) % WORDS.length];

/** About 450 words of prose, a ruled table and a footer. */
function draw(context, number) {
  context.font = '10px Page';
  for (let line = 0; line < 32; line++)
    context.fillText(Array.from({ length: 14 }, word).join(' '), 60, 80 + 14 * line);
  for (let row = 0; row < 10; row++) {
    const cells =
      row === 0 ? ['Item', 'Count', 'Price'] : [word(), String(row * 17), `${row + number}.50`];
    cells.forEach((cell, column) => context.fillText(cell, 60 + 160 * column, 570 + 18 * row));
    context.fillRect(55, 575 + 18 * row, 450, 0.5);
  }
  context.fillText(`Terms of sale, page ${number}`, 60, 810);
}

function drawScan(context, number) {
  const scale = DOTS_AN_INCH / 72;
  const canvas = createCanvas(WIDTH * scale, HEIGHT * scale);
  const own = canvas.getContext('2d');
  own.fillStyle = 'white';
  own.fillRect(0, 0, canvas.width, canvas.height);
  own.fillStyle = 'black';
  own.scale(scale, scale);
  draw(own, number);
  context.drawImage(canvas, 0, 0, WIDTH, HEIGHT);
}

/** The reader's CPU seconds and peak megabytes so far. It needs Linux. */
function usageOfReader() {
  const [pid] = execFileSync('pgrep', ['-P', String(process.pid), '-f', 'reader-main'])
    .toString()
    .split('\n');
  const [user, system] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ').slice(13, 15);
  const [, peak] = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'));
  return { cpu: (Number(user) + Number(system)) / 100, megabytes: peak / 1024 };
}

async function measure(kind, drawPage, pages, path) {
  const file = new PDFDocument();
  for (let number = 1; number <= pages; number++) {
    drawPage(file.beginPage(WIDTH, HEIGHT), number);
    file.endPage();
  }
  writeFileSync(path, file.close());
  const readers = new FileReaderPool({ seconds: 1200, megabytes: 700 });
  const request = { path, type: 'pdf', encoding: null, ocr: { languages: ['eng'], maxPages: 100 } };
  let [usage, text] = [undefined, ''];
  const watch = setInterval(() => (usage = usageOfReader()), 100);
  const startedAt = performance.now();
  for await (const { parts } of readers.read(request, new AbortController().signal))
    text += parts.map((part) => part.text).join('');
  const seconds = (performance.now() - startedAt) / 1000;
  clearInterval(watch);
  readers.close();
  const tables = text.match(/\| Item \| Count \| Price \|/g)?.length;
  if (tables !== pages) throw new Error(`${kind}: ${tables} of ${pages} tables were read.`);
  const each = (total) => `${((total * 1000) / pages).toFixed(0)} ms`;
  console.log(
    `${kind}, ${pages} pages: ${seconds.toFixed(1)} s; a page takes ${each(seconds)}, and ${each(usage.cpu)} of CPU; at most ${usage.megabytes.toFixed(0)} MB`,
  );
}

const folder = mkdtempSync(join(tmpdir(), 'galley-'));
try {
  for (const pages of [100, 1000]) await measure('Text', draw, pages, join(folder, 'text.pdf'));
  for (const pages of [3, 30]) await measure('Scan', drawScan, pages, join(folder, 'scan.pdf'));
} finally {
  rmSync(folder, { recursive: true });
}
console.log(describeMachine());
