import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { createCanvas } from '@napi-rs/canvas';
import { expect, it, onTestFinished } from 'vitest';
import { pdf } from '../support/files.js';
import { Galley, scratchFolder } from '../support/galley.js';
import { row } from '../support/samples.js';
import { asPicture, scanOf, tiff } from '../support/scans.js';
import { withGalley } from '../support/stack.js';

let acme;
withGalley((stack) => ({ acme } = stack), { GALLEY_OCR_PAGES: '2' });

const linesOf = (text) => [0, 1, 2, 3].map((n) => [50, 700 - 24 * n, text, 16]);
const TERMS = linesOf('Payment is due within 30 days of the invoice.');

async function read(name, bytes, workspace = acme) {
  const document = await workspace.document(name, bytes);
  expect(document.error).toBeNull();
  return { ...document, ...(await workspace.get(`/api/documents/${document.id}/content`)) };
}

it.each([0, 90, 180, 270])(
  'reads a picture that is turned by %i degrees, and says how',
  async (rotation) => {
    const { content, ocr_page_count, warnings } = await read(
      'scan.png',
      (await scanOf(TERMS, { rotation })).toBuffer('image/png'),
    );

    expect([ocr_page_count, warnings[0]]).toEqual([1, expect.stringContaining('read by OCR')]);
    expect(content.match(/Payment is due within 30 days/g)).toHaveLength(4);
  },
);

it.each(['jpeg', 'webp'])('reads a %s picture', async (type) => {
  const { content } = await read(`scan.${type}`, (await scanOf(TERMS)).toBuffer(`image/${type}`));

  expect(content).toContain('due within 30 days');
});

it("reads a TIFF file's pages up to the limit, and names the rest", async () => {
  const pages = ['Apples', 'Pears', 'Plums'].map((fruit) =>
    scanOf(linesOf(`${fruit} are sold by weight here.`)),
  );

  const { content, warnings } = await read('fax.tif', tiff(await Promise.all(pages)));

  expect(content.match(/Apples|Pears|Plums/g)).toEqual([
    ...Array(4).fill('Apples'),
    ...Array(4).fill('Pears'),
  ]);
  expect(warnings).toContainEqual(expect.stringContaining('left out: 3.'));
});

it('reads the coarse scan in a mixed PDF, with its large heading and its table', async () => {
  const scan = await scanOf(
    [
      [50, 740, 'HARBOUR CLINIC', 30],
      ...TERMS.map(([x, y, text]) => [x, y, text, 11]),
      ...row(560, 'Medicine', 'Morning', 'Evening'),
      ...row(540, 'Metformin', '500mg', ''),
      ...row(520, 'Aspirin', '', '85mg'),
      ...row(500, 'Lisinopril', '10mg', '25mg'),
    ],
    { scale: 1.4 },
  );

  const { content, ocr_page_count, warnings } = await read(
    'mixed.pdf',
    pdf([linesOf('This page was typed, and is exact.'), [asPicture(scan)]]),
  );

  expect([ocr_page_count, warnings[0]]).toEqual([1, expect.stringMatching(/OCR.*: 2\.$/)]);
  expect(content).toMatch(/typed[^]*HARBOUR CLINIC[^]*30 days/);
  expect(content).toContain('| Metformin | 500mg |  |\n| Aspirin |  | 85mg |');
});

it('reads the columns of a scan one after the other', async () => {
  const column = (x, text) => Array.from({ length: 12 }, (_, n) => [x, 700 - 14 * n, text, 11]);
  const scan = await scanOf([
    ...column(50, 'the left column goes on about apples and more'),
    ...column(320, 'the right column goes on about pears and more'),
  ]);

  const { content } = await read('paper.png', scan.toBuffer('image/png'));

  expect(content.match(/apples|pears/g).join(' ')).toMatch(/^(apples ){12}pears/);
});

it('reads the narrow cells of a table with double borders', async () => {
  const cells = [
    ['Item', 'Old', 'New'],
    ['Lamp', '29.00', '19.00'],
    ['Desk', '85.00', '75.00'],
    ['Chair', '49.00', '39.00'],
  ];
  const [edges, height] = [[50, 430, 490, 550], 24];
  const lines = cells.flatMap((texts, y) =>
    texts.flatMap((text, x) => [
      [edges[x] + 6, 700 - height * y, text, 12],
      `${edges[x]} ${693 - height * y} ${edges[x + 1] - edges[x] - 2} ${height - 2} re S`,
    ]),
  );

  const { content } = await read('prices.png', (await scanOf(lines)).toBuffer('image/png'));

  expect(content).toContain('| Desk | 85.00 | 75.00 |');
});

it('reads a photograph that lies half in shadow', async () => {
  const photo = await scanOf(TERMS);
  const context = photo.getContext('2d');
  const shadow = context.createLinearGradient(0, 0, photo.width, 0);
  shadow.addColorStop(0, 'rgba(0, 0, 0, 0.7)');
  shadow.addColorStop(1, 'rgba(0, 0, 0, 0)');
  context.fillStyle = shadow;
  context.fillRect(0, 0, photo.width, photo.height);

  const { content } = await read('photo.jpg', photo.toBuffer('image/jpeg'));

  expect(content.match(/Payment is due within 30 days/g)).toHaveLength(4);
});

it("takes a language's data from the operator's folder", async () => {
  const folder = scratchFolder();
  const data = 'node_modules/@tesseract.js-data/deu/4.0.0_best_int/deu.traineddata.gz';
  writeFileSync(join(folder, 'deu.traineddata'), gunzipSync(readFileSync(data)));
  const galley = await Galley.start({
    GALLEY_OCR_DATA_DIR: folder,
    GALLEY_OCR_LANGUAGES: 'eng,deu',
  });
  onTestFinished(() => galley.stop('SIGKILL'));
  // That is the font's own code for ß.
  const scan = await scanOf(linesOf('Die Stra\xfbe ist nach drei Monaten wieder frei.'));

  const { content } = await read(
    'brief.png',
    scan.toBuffer('image/png'),
    await galley.newWorkspace(),
  );

  expect(content).toContain('Die Straße ist');
});

it('fails a picture that is blank, damaged or too large, with the cause', async () => {
  const blank = createCanvas(200, 200);
  const huge = blank.toBuffer('image/png');
  huge.writeUInt32BE(400_000, 16);
  const cut = (bytes) => bytes.subarray(0, 40);
  const files = [
    ['blank.png', blank.toBuffer('image/png'), 'no_text'],
    ['huge.png', huge, 'too_large'],
    ...['png', 'jpeg', 'webp'].map((type) => [
      `cut.${type}`,
      cut(blank.toBuffer(`image/${type}`)),
      'corrupt',
    ]),
    ['half.jpg', (await scanOf(TERMS)).toBuffer('image/jpeg').subarray(0, 9000), 'corrupt'],
    ['cut.tif', cut(tiff([blank])), 'corrupt'],
    ['no-pixels.tif', tiff([blank]).subarray(0, 120), 'corrupt'],
  ];

  for (const [name, bytes, code] of files)
    expect((await acme.document(name, bytes)).error?.code, name).toBe(code);
});
