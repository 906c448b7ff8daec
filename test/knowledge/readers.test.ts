import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compoundFile, pdf, xlsx } from '../support/files.js';
import {
  doc,
  epub,
  mail,
  msg,
  NAMES,
  odf,
  read,
  record,
  row,
  SAMPLES,
  xls,
} from '../support/samples.js';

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
