// A small file of each format with the text that it must give, and a way to read one in this process.
import { zipSync } from 'fflate';
import { detectFileType } from '../../dist/libs/knowledge/extraction/src/file-type.js';
import { readParts } from '../../dist/libs/knowledge/extraction/src/read-parts.js';
import { compoundFile, docx, office, pdf, xlsx } from './files.js';

export async function read(name, content) {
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

export const zip = (files) =>
  Buffer.from(
    zipSync(
      Object.fromEntries(Object.entries(files).map(([path, text]) => [path, Buffer.from(text)])),
      { level: 0 },
    ),
  );
export const run = (text, settings = '') =>
  `<w:r><w:rPr>${settings}</w:rPr><w:t>${text}</w:t></w:r>`;
export const word = (runs) => docx(`<w:p>${runs}</w:p>`);
export const odf = (kind, body, manifest = '') =>
  zip({
    mimetype: `application/vnd.oasis.opendocument.${kind}`,
    'content.xml': body,
    'META-INF/manifest.xml': manifest,
  });
export const epub = (more) =>
  zip({
    'META-INF/container.xml': '<rootfile full-path="a.opf"/>',
    'a.opf': '<item id="a" href="a%20b.html"/><itemref idref="a"/>',
    'a b.html': '<p>Once</p>',
    ...more,
  });
const words16 = (...numbers) => Buffer.from(new Uint16Array(numbers).buffer);
export const record = (type, ...data) =>
  Buffer.concat([words16(type, Buffer.concat(data).length), ...data]);
export const xls = (...settings) =>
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
export function doc(text, flags = 0) {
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
export const msg = (kind) =>
  compoundFile({
    '__properties_version1.0': Buffer.alloc(32),
    '__substg1.0_001A001F': Buffer.from(kind, 'utf16le'),
    '__substg1.0_1000001F': Buffer.from('Hello', 'utf16le'),
  });
export const mail = (name, bytes) =>
  `Subject: =?utf-8?Q?R=C3=BCck?=\nContent-Type: multipart/mixed; boundary=b\n\n--b\nContent-Transfer-Encoding: base64\n\n${btoa('Broken')}\n--b\nContent-Disposition: attachment; filename=${name}\nContent-Type: application/octet-stream\nContent-Transfer-Encoding: base64\n\n${Buffer.from(bytes).toString('base64')}\n--b--\n`;
export const row = (y, ...cells) =>
  cells.flatMap((text, n) => (text ? [[50 + 120 * n, y, text]] : []));
export const NAMES = row(700, 'Details', 'Paid out', 'Paid in');

export const SAMPLES = [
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
    'struck.pdf',
    // The 60 is struck, the days are underlined, and the last line is a chart's.
    pdf([
      [
        [50, 700, 'Pay within 6030 days.'],
        '97.8 703 m 108.9 703 l S 122.8 698.5 m 144 698.5 l S',
        [50, 650, 'Target'],
        '20 653 m 400 653 l S',
      ],
    ]),
    'Pay within ~~60~~30 days.\n\nTarget\n',
  ],
  [
    'annotated.pdf',
    pdf([[[50, 700, 'Use the form, not the fax.']]], {
      annotations: [
        '/Subtype/Link/Rect[86 697 107 710]/A<</S/URI/URI(https://example.com/a)>>',
        '/Subtype/StrikeOut/Rect[112 697 160 710]/QuadPoints[112 710 160 710 112 697 160 697]',
      ],
    }),
    'Use the [form](https://example.com/a), ~~not the fax~~.',
  ],
  [
    'centred-names.pdf',
    pdf([
      [
        [120, 700, 'Item'],
        ...row(700, '', '', 'Old', 'New'),
        ...row(680, 'Lamp', '', '29.00', '19.00'),
        ...row(660, 'Desk', '', '', '99.00'),
      ],
    ]),
    '| Item | Old | New |\n| --- | --- | --- |\n| Lamp | 29.00 | 19.00 |',
  ],
  // Drawn from the left: the glyph for lam-alef in the first word, and an alef and a lam in the second.
  ['arabic.pdf', pdf([[[50, 700, 'mla m*s', 10, 'A']]]), 'سلام الم'],
  [
    'periods.xlsx',
    xlsx({
      A: [
        [null, 'January–June 2023', null, 'January–June 2022'],
        ['Zone', 'Sum', 'Tax', 'Sum', 'Tax'],
        ['North', 10, 1, 8, 2],
      ],
    }),
    'January–June 2023 Tax: 1 | January–June 2022 Sum: 8 | January–June 2022 Tax: 2',
  ],
  ['filled-in.rtf', '{\\rtf1\\ansi Dear Zoë 報}', 'Dear Zoë 報'],
  [
    'old-mac.eml',
    'Subject: Refund\rFrom: a@example.com\r\rPlease.',
    'Refund\n\nFrom: a@example.com',
  ],
  ['lifted.docx', word(run('10') + run('6', '<w:position w:val="8"/>')), '10⁶'],
  [
    'styled.epub',
    epub({
      'a.opf':
        '<item id="a" href="a.html"/><item id="s" href="s.css" media-type="text/css"/><itemref idref="a"/>',
      's.css': '.old { text-decoration: line-through } .up { vertical-align: super }',
      'a.html': '<p><span class="old">60</span>30 m<span class="up">2</span></p>',
    }),
    '~~60~~30 m²',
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
