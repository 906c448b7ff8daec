// Indexes a 50 MB text file and a workbook of 100,000 rows, and watches memory and /health meanwhile.
import { execFile } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { strToU8, zipSync } from 'fflate';
import { Library } from './eval/library.js';
import { progressBar } from './eval/progress.js';
import { describeMachine, median } from './support/measure.js';
import { startGalley } from './support/processes.js';

const TEXT_BYTES = 50 * 2 ** 20;
const ROWS = 100_000;
const VOCABULARY = 30_000;

let seed = 1;

/** As in real text, a few words are common and most are rare. */
function word() {
  seed = (seed * 48_271) % 2_147_483_647;
  const rank = Math.floor(VOCABULARY ** (seed / 2_147_483_647));
  return `w${rank.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit])}`;
}

const words = (count) => Array.from({ length: count }, word).join(' ');

function text() {
  const bytes = Buffer.alloc(TEXT_BYTES, '\n');
  let at = 0;
  // The dash keeps it from being ASCII, which would take half the memory.
  while (at < TEXT_BYTES - 1000)
    at += bytes.write(`The ${words(14)}. A ${words(9)} – ${words(9)}.\r\n\r\n`, at);
  bytes.write('The needle.', at);
  return bytes;
}

function workbook() {
  const strings = [];
  const cell = (value) =>
    typeof value === 'number'
      ? `<c><v>${value}</v></c>`
      : `<c t="s"><v>${strings.push(value) - 1}</v></c>`;
  const rows = [
    ['Order', 'Customer', 'Product', 'Quantity', 'Price', 'Note'],
    ...Array.from({ length: ROWS }, (_, n) => [
      `AB-${n}`,
      words(2),
      word(),
      n % 40,
      n / 100,
      n === ROWS - 1 ? 'needle' : words(6),
    ]),
  ];
  const relations = (list) =>
    `<Relationships>${Object.entries(list)
      .map(([kind, path]) => `<Relationship Id="${kind}" Type="urn:x/${kind}" Target="${path}"/>`)
      .join('')}</Relationships>`;
  const parts = {
    '_rels/.rels': relations({ officeDocument: 'xl/book.xml' }),
    'xl/_rels/book.xml.rels': relations({ worksheet: 'sheet.xml', sharedStrings: 'strings.xml' }),
    'xl/book.xml': '<workbook><sheet name="Orders" r:id="worksheet"/></workbook>',
    'xl/sheet.xml': `<sheetData>${rows.map((row) => `<row>${row.map(cell).join('')}</row>`).join('')}</sheetData>`,
    'xl/strings.xml': `<sst>${strings.map((value) => `<si><t>${value}</t></si>`).join('')}</sst>`,
  };
  return zipSync(
    Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])),
  );
}

/** Galley's process, its readers, and Postgres's first process. */
async function residentMegabytes(pid) {
  const { stdout } = await promisify(execFile)('ps', ['-o', 'rss=', '-p', pid, '--ppid', pid]);
  return stdout
    .trim()
    .split(/\s+/)
    .reduce((sum, kilobytes) => sum + kilobytes / 1024, 0);
}

const galley = await startGalley();
for (const [filename, make] of Object.entries({ 'large.txt': text, 'large.xlsx': workbook })) {
  const library = new Library(galley.url, (await galley.newWorkspace()).key);
  const bytes = make();
  const startedAt = performance.now();
  let document;
  const indexing = library
    .upload(filename, bytes)
    .then((uploaded) => library.outcomeOf(uploaded, progressBar(filename, 100)))
    .then((outcome) => (document = outcome));
  const waits = [];
  let peak = 0;
  while (!document) {
    const askedAt = performance.now();
    if (!(await fetch(new URL('/health', galley.url))).ok) throw new Error('/health failed.');
    waits.push(performance.now() - askedAt);
    peak = Math.max(peak, await residentMegabytes(String(galley.pid)));
    await Promise.race([indexing, sleep(200)]);
  }
  const seconds = (performance.now() - startedAt) / 1000;
  const { results } = await library.get('/search?query=needle');
  if (results.length === 0)
    throw new Error(`${filename} is not searchable: ${document.error?.message}`);
  console.log(
    `${filename}: ${document.chunk_count} chunks in ${seconds.toFixed(0)} s, at most ${peak.toFixed(0)} MB; ` +
      `/health took ${median(waits).toFixed(0)} ms, at worst ${Math.max(...waits).toFixed(0)} ms`,
  );
}
console.log(describeMachine());
await galley.stop();
