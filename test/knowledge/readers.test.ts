import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { detectFileType } from '../../dist/libs/knowledge/extraction/src/file-type.js';
import { readParts } from '../../dist/libs/knowledge/extraction/src/read-parts.js';
import { compoundFile, docx, office, pdf, xlsx } from '../support/files.js';

async function read(name, content) {
  const bytes = Buffer.from(content);
  const report = { progress: 0, encoding: null, pageCount: null, ocrPages: 0, warnings: [] };
  const parts = [];
  const file = { path: '', bytes, type: await detectFileType(bytes, name), encoding: null };
  for await (const part of readParts(file, report)) parts.push(part);
  return {
    text: parts.map(({ text }) => text).join(''),
    chunks: parts.flatMap(({ chunks }) => chunks),
    ...report,
  };
}

const zip = (files) =>
  Buffer.from(
    zipSync(
      Object.fromEntries(Object.entries(files).map(([path, text]) => [path, Buffer.from(text)])),
      { level: 0 },
    ),
  );
const run = (text, settings = '') => `<w:r><w:rPr>${settings}</w:rPr><w:t>${text}</w:t></w:r>`;
const word = (runs) => docx(`<w:p>${runs}</w:p>`);
const odf = (kind, body, manifest = '') =>
  zip({
    mimetype: `application/vnd.oasis.opendocument.${kind}`,
    'content.xml': body,
    'META-INF/manifest.xml': manifest,
  });
const epub = (more) =>
  zip({
    'META-INF/container.xml': '<rootfile full-path="a.opf"/>',
    'a.opf': '<item id="a" href="a%20b.html"/><itemref idref="a"/>',
    'a b.html': '<p>Once</p>',
    ...more,
  });
const words16 = (...numbers) => Buffer.from(new Uint16Array(numbers).buffer);
const record = (type, ...data) =>
  Buffer.concat([words16(type, Buffer.concat(data).length), ...data]);
const xls = (...settings) =>
  compoundFile({
    Workbook: Buffer.concat([
      record(0x809),
      record(0x85, words16(21, 0, 0), Buffer.from('\x01\0A')),
      ...settings,
      record(10),
      record(0x809),
      record(0x204, words16(0, 0, 0, 3), Buffer.from('\0Fee')),
      record(0x27e, words16(1, 0, 0, (250 << 2) | 3, 0)),
      record(10),
    ]),
  });
function doc(text, flags = 0) {
  const head = Buffer.alloc(1024);
  words16(0xc1, 0, 0, 0, flags).copy(head, 2);
  head.writeUInt32LE(text.length, 0x4c);
  head.writeUInt32LE(21, 0x1a6);
  const pieces = Buffer.concat([
    Buffer.from([2]),
    words16(16, 0, 0, 0, text.length, 0, 0, 1024, 0, 0),
  ]);
  return compoundFile({
    WordDocument: Buffer.concat([head, Buffer.from(text, 'utf16le')]),
    '0Table': pieces,
  });
}
const msg = (kind) =>
  compoundFile({
    '__properties_version1.0': Buffer.alloc(32),
    '__substg1.0_001A001F': Buffer.from(kind, 'utf16le'),
    '__substg1.0_1000001F': Buffer.from('Hello', 'utf16le'),
  });
const mail = (name, bytes) =>
  `Subject: =?utf-8?Q?R=C3=BCck?=\nContent-Type: multipart/mixed; boundary=b\n\n--b\nContent-Transfer-Encoding: base64\n\n${btoa('Broken')}\n--b\nContent-Disposition: attachment; filename=${name}\nContent-Type: application/octet-stream\nContent-Transfer-Encoding: base64\n\n${Buffer.from(bytes).toString('base64')}\n--b--\n`;
const row = (y, ...cells) => cells.flatMap((text, n) => (text ? [[50 + 120 * n, y, text]] : []));
const NAMES = row(700, 'Details', 'Paid out', 'Paid in');

const SAMPLES = [
  ['struck.docx', word(run('60', '<w:strike/>') + run('30 days')), '~~60~~30 days'],
  [
    'fraction.docx',
    word('<m:oMath><m:f><m:num><m:t>1</m:t></m:num><m:den><m:t>3</m:t></m:den></m:f></m:oMath>'),
    '1/3',
  ],
  [
    'box.docx',
    word(
      `<w:r><w:fldChar><w:ffData><w:checkBox><w:checked/></w:checkBox></w:ffData></w:fldChar></w:r>${run(' Driver')}`,
    ),
    '☒ Driver',
  ],
  [
    'link.docx',
    word(`<w:fldSimple w:instr='HYPERLINK "https://example.com/a"'>${run('form')}</w:fldSimple>`),
    '[form](https://example.com/a)',
  ],
  [
    'link.html',
    '<s>9</s> <a href="https://example.com/a">form</a>',
    '~~9~~ [form](https://example.com/a)',
  ],
  [
    'invoice.xlsx',
    xlsx({
      A: [
        ['Invoice no.', 'INV-204'],
        ['Customer', 'Bakery'],
        ['Item', 'Count', 'Total'],
        ['Flour', 10, 25],
      ],
    }),
    'Item: Flour | Count: 10 | Total: 25',
  ],
  [
    'hidden.xlsx',
    office('xl', 'w.xml', '<sheet name="Old" state="hidden" r:id="r0"/>', [
      ['worksheet', 's.xml', '<row hidden="1"><c><v>19</v></c></row>'],
    ]),
    'Old (hidden sheet)\n\n(hidden row) 19',
  ],
  [
    'statement.pdf',
    pdf([
      [
        ...NAMES,
        ...row(680, 'Harbour', '250.00'),
        ...row(669, 'supplies'),
        ...row(650, 'Bakery', '', '250.00'),
      ],
    ]),
    '| Harbour supplies | 250.00 |  |\n| Bakery |  | 250.00 |',
  ],
  [
    'portfolio.pdf',
    pdf([[]], { files: { 'a.docx': word(run('Inside')) } }),
    'Attachment: a.docx\n\nInside',
  ],
  ['a.eml', mail('a.docx', word(run('Inside'))), 'Rück\n\nBroken\n\nAttachment: a.docx\n\nInside'],
  ['a.msg', msg('IPM.Note'), 'Hello'],
  [
    'a.xml',
    '<order id="7"><item>Tea &amp; cake</item></order>',
    'order | id: 7 | item: Tea & cake',
  ],
  [
    'a.rtf',
    "{\\rtf1 Caf\\'e9 {\\strike 60}30\\par\\trowd\\cellx900\\cellx1800 A\\cell B\\cell\\row}",
    'Café ~~60~~30\n\n| A | B |',
  ],
  [
    'a.pptx',
    office('ppt', 'p.xml', '<p:sldIdLst><p:sldId id="256" r:id="r0"/></p:sldIdLst>', [
      ['slide', 's.xml', '<p:sld><p:sp><a:p><a:r><a:t>Goals</a:t></a:r></a:p></p:sp></p:sld>'],
    ]),
    'Slide 1\n\nGoals',
  ],
  [
    'a.odt',
    odf('text', '<text:h>Terms</text:h><text:p>Pay<text:s/>now</text:p>'),
    'Terms\n\nPay now',
  ],
  [
    'a.ods',
    odf(
      'spreadsheet',
      '<table name="A"><table-row><table-cell number-columns-repeated="2"><p>5</p></table-cell></table-row></table>',
    ),
    '5 | 5',
  ],
  ['a.odp', odf('presentation', '<page><notes><p>Smile</p></notes></page>'), 'Notes: Smile'],
  ['a.epub', epub(), 'Once'],
  [
    'a.doc',
    doc('See \x13HYPERLINK "https://example.com/a"\x14this\x15\r'),
    'See [this](https://example.com/a)',
  ],
  ['a.xls', xls(), 'Fee: 2.5'],
].map(([name, bytes, text]) => ({ name, bytes: Buffer.from(bytes), text }));

describe.each(SAMPLES)('$name', ({ name, bytes, text }) => {
  it('keeps its meaning', async () => expect((await read(name, bytes)).text).toContain(text));

  it.skipIf(/pdf|msg/.test(name))(
    'is read, or refused with a cause, whichever bytes change',
    async () => {
      const changes = fc.array(fc.tuple(fc.nat(bytes.length - 1), fc.nat(255)), { maxLength: 12 });
      const property = fc.asyncProperty(changes, async (list) => {
        const changed = Buffer.from(bytes);
        for (const [at, value] of list) changed[at] = value;
        const outcome = await read(name, changed).then(
          () => 'read',
          (error) => error.constructor.name,
        );
        expect(outcome).toMatch(/^(read|UnreadableFileError|UnsupportedFileError)$/);
      });
      await fc.assert(property, { numRuns: 30, seed: Number(process.env.SEED ?? 1) });
    },
  );
});

it.each([
  ...SAMPLES.filter(({ name }) => /^a\.(?!eml|xml)/.test(name)).map(({ name, bytes }) => [
    name,
    'corrupt',
    bytes.subarray(0, bytes.length / 3),
  ]),
  ['a.doc', 'encrypted', doc('Secret', 0x100)],
  ['a.xls', 'encrypted', xls(record(0x2f))],
  ['a.pptx', 'encrypted', compoundFile('EncryptedPackage')],
  ['a.odt', 'encrypted', odf('text', '', '<file-entry><encryption-data/></file-entry>')],
  [
    'a.epub',
    'encrypted',
    epub({ 'META-INF/encryption.xml': '<CipherReference URI="a%20b.html"/>' }),
  ],
  ['a.eml', 'encrypted', 'Content-Type: application/pkcs7-mime\n\nAAAA'],
  ['a.msg', 'encrypted', msg('IPM.Note.SMIME')],
  ['a.doc', 'no_text', doc('\r')],
  ['a.rtf', 'no_text', '{\\rtf1}'],
  ['a.odp', 'no_text', odf('presentation', '<page/>')],
  [
    'a.ods',
    'too_large',
    odf(
      'spreadsheet',
      '<table><table-row number-rows-repeated="99999999"><table-cell><p>5</p></table-cell></table-row></table>',
    ),
  ],
])('fails %s as %s', async (name, code, bytes) => {
  await expect(read(name, bytes)).rejects.toMatchObject({ code });
});

it('warns of an attachment that it cannot read', async () => {
  expect((await read('a.eml', mail('a.doc', doc('Secret', 0x100)))).warnings).toEqual([
    expect.stringMatching(/a\.doc.*encrypted/),
  ]);
});

it('gives every chunk of a table its column names or its caption', async () => {
  const page = Array.from({ length: 30 }, (_, n) =>
    row(680 - 15 * n, `Bolt M${n}`, '1.10', '1.32'),
  ).flat();
  const table = (year) => [
    [`Sales ${year}`],
    ['Zone', 'Sum', 'Tax'],
    ...Array(60).fill([`In${year}`, 1, 2]),
    [],
  ];

  for (const { content } of (await read('a.pdf', pdf([[...NAMES, ...page], page]))).chunks)
    expect(content).toContain('| Details | Paid out |');
  const { chunks } = await read('a.xlsx', xlsx({ A: [...table(2023), ...table(2022)] }));
  for (const year of [2022, 2023])
    for (const { content } of chunks)
      expect(content.includes(`In${year}`) && !content.includes(`Sales ${year}`)).toBe(false);
});

it("finds a PDF's bold heading, and keeps its footer once, out of a sentence", async () => {
  const footer = (n) => [50, 30, `Confidential. Page ${n}`];
  const { text, chunks } = await read(
    'a.pdf',
    pdf([
      [[50, 700, '1. Notice', 10, 'B'], [50, 688, 'The period of notice is'], footer(1)],
      [[50, 700, 'three months.'], footer(2)],
    ]),
  );

  expect(text).toBe(
    'Confidential. Page 1\n\n1. Notice\n\nThe period of notice is three months.\n\n',
  );
  expect(chunks.at(-1).headers).toEqual({ h1: '1. Notice' });
});
