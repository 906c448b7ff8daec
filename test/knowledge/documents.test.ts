import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { compoundFile, docx, pdf, PICTURE, xlsx } from '../support/files.js';
import { startReceiver } from '../support/receiver.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';

let galley, acme;
withGalley((stack) => ({ galley, acme } = stack), {
  GALLEY_OUTBOUND_ALLOW: '127.0.0.1',
  GALLEY_OCR_PAGES: '0',
});

const DOCUMENTS = '/api/documents';

async function contentOf(filename, bytes, fields) {
  const { id, error } = await acme.document(filename, bytes, fields);
  expect(error).toBeNull();
  return (await acme.get(`${DOCUMENTS}/${id}/content`)).content;
}

const namesOf = (items) => items.map(({ filename }) => filename);
const filesOf = ({ id }) => readdirSync(join(galley.env.GALLEY_DATA_DIR, 'files', id, 'documents'));

describe('the API', () => {
  it('makes one document of the same bytes, also when they race, in each workspace', async () => {
    const [own, other] = [await galley.newWorkspace(), await galley.newWorkspace()];
    const answers = await Promise.all([1, 2, 3].map((n) => own.upload(`${n}.txt`, 'the same')));

    expect(answers.map(({ status, body }) => `${status} ${body.duplicate}`).sort()).toEqual([
      '200 true',
      '200 true',
      '201 false',
    ]);
    expect(new Set(answers.map(({ body }) => body.id)).size).toBe(1);
    expect(filesOf(own)).toHaveLength(1);
    expect((await other.upload('1.txt', 'the same')).status).toBe(201);
  });

  it('lists and downloads a file under its own name, by id and by path', async () => {
    const bytes = pdf([[[50, 700, 'Spring report']]]);
    const { id, file_path } = await acme.document('Bericht März 報告.PDF', bytes);
    expect(namesOf((await acme.get(`${DOCUMENTS}?search=MÄRZ`)).items)).toEqual([
      'Bericht März 報告.PDF',
    ]);

    for (const path of [`${id}/download`, `download?path=${file_path}`]) {
      const { headers, text } = await acme.send('GET', `${DOCUMENTS}/${path}`);
      expect(text).toBe(bytes.toString());
      expect(headers.get('content-type')).toBe('application/pdf');
      expect(decodeURIComponent(headers.get('content-disposition'))).toMatch(
        /^attachment;.*''Bericht März 報告.PDF$/,
      );
    }
    expect((await acme.get(`${DOCUMENTS}/content?path=${file_path}`)).content).toContain('Spring');
    const other = await galley.newWorkspace();
    for (const path of [file_path, `../${acme.id}/${file_path}`]) {
      expect((await other.send('GET', `${DOCUMENTS}/download?path=${path}`)).status).toBe(404);
    }
  });

  it('filters, counts, tells endpoints, and deletes all traces', async () => {
    const own = await galley.newWorkspace();
    const receiver = await startReceiver();
    await own.post('/api/webhook-endpoints', {
      url: receiver.url,
      events: ['document.processed', 'document.failed'],
    });
    const leave = await own.document('leave.md', 'Leave policy', {
      tags: 'hr, 2030',
      description: '100% paid',
    });
    await own.document('fleet.txt', 'Fleet policy', { tags: '["cars"]' });
    const blank = await own.document('blank.txt', ' \n');
    const listed = async (query) => namesOf((await own.get(`${DOCUMENTS}?${query}`)).items);

    expect(leave).toMatchObject({ tags: ['hr', '2030'], progress: 100, chunk_count: 1 });
    expect(await listed('tags=hr,cars')).toEqual(['fleet.txt', 'leave.md']);
    expect(await listed('status=failed')).toEqual(['blank.txt']);
    expect(await listed('file_type=markdown')).toEqual(['leave.md']);
    expect(await listed('search=%25')).toEqual(['leave.md']);
    expect(namesOf(await own.search('policy', { tags: 'cars' }))).toEqual(['fleet.txt']);
    expect(await own.get(`${DOCUMENTS}/analytics`)).toMatchObject({
      total_documents: 3,
      total_storage_bytes: 26,
      file_type_distribution: { text: 2, markdown: 1 },
      processing_success_rate: 66.67,
    });
    expect((await receiver.untilSent(3)).map(({ event }) => event)).toEqual(
      expect.arrayContaining([
        expect.objectContaining({
          type: 'document.processed',
          data: expect.objectContaining({ document_id: leave.id }),
        }),
        expect.objectContaining({
          type: 'document.failed',
          data: expect.objectContaining({ error: blank.error }),
        }),
      ]),
    );

    await own.delete(`${DOCUMENTS}/${leave.id}`);
    expect(namesOf(await own.search('leave policy'))).toEqual(['fleet.txt']);
    expect(filesOf(own)).toHaveLength(2);
    await until(
      async () =>
        (await galley.sqlIn(own, "SELECT FROM postings WHERE term = 'leav'")).length === 0,
    );
  });

  it('refuses what it cannot read, and says what to do', async () => {
    const refusals = [
      ['old.ppt', compoundFile('PowerPoint Document'), 400, /PowerPoint.*Save it as \.pptx/],
      ['moving.gif', 'GIF89a\x01\0\x01\0', 400, /GIF picture/],
      ['fake.pdf', 'just text', 400, /does not match its content/],
      ['photo.txt', Buffer.from('89504e470d0a1a0a', 'hex'), 400, /content \(png\)/],
      ['sound.txt', 'RIFF$\0\0\0WAVEfmt \x10\0\0\0', 400, /cannot be read/],
      ['program.txt', '\x7fELF\x02\x01\x01\0', 400, /cannot be read/],
      ['empty.txt', '', 400, /is empty/],
      ['huge.txt', Buffer.alloc(50 * 2 ** 20 + 1, 'a'), 413, /50 MB/],
      ['a.txt', 'text', 400, /encoding must name/, { encoding: 'klingon' }],
      ['a.txt', 'text', 400, /colour is not a known field/, { colour: 'red' }],
    ];
    for (const [filename, bytes, status, message, fields] of refusals) {
      expect(await acme.upload(filename, bytes, fields)).toMatchObject({
        status,
        body: { error: { message: expect.stringMatching(message) } },
      });
    }
    expect(readdirSync(join(galley.env.GALLEY_DATA_DIR, 'files', 'scratch'))).toEqual([]);
  });

  it('reads again what an older reader read, as the type that it now has', async () => {
    const own = await galley.newWorkspace();
    const { id, reader_version } = await own.document('a.xml', '<order><item>Lamp</item></order>');
    await galley.sqlIn(own, "UPDATE documents SET reader_version = 1, file_type = 'text'");
    const reprocess = (limit) => galley.operator.post('/api/admin/documents/reprocess', { limit });

    expect(await reprocess(0)).toEqual({ reader_version, queued: 0, remaining: 1 });
    expect(await reprocess(5)).toEqual({ reader_version, queued: 1, remaining: 0 });
    await until(async () => (await own.get(`${DOCUMENTS}/${id}`)).status === 'processed');
    expect(await own.get(`${DOCUMENTS}/${id}`)).toMatchObject({ reader_version, file_type: 'xml' });
  });

  it('pages through the chunks of a long document, and gives back all its text', async () => {
    const sections = Array.from(
      { length: 1100 },
      (_, n) => `## Clause ${n}\n\nIt says "${n}".\n\n`,
    );
    const text = `# Terms\n\n${sections.join('')}`;
    const { id } = await acme.document('terms.md', text);

    expect((await acme.get(`${DOCUMENTS}/${id}/content`)).content).toBe(text);
    expect(await acme.get(`${DOCUMENTS}/${id}/chunks?skip=63&limit=2`)).toMatchObject({
      total: 1100,
      items: [63, 64].map((n) => ({
        chunk_index: n,
        headers: { h1: 'Terms', h2: `Clause ${n}` },
        parent_content: sections[n].trim(),
      })),
    });
    for (const n of [7, 600, 1077])
      expect((await acme.search(`clause ${n}`))[0].chunk_index).toBe(n);
  });
});

describe('formats', () => {
  it("reads a PDF's columns in order, with ligatures and page numbers", async () => {
    const left = [
      'The left column begins here and it',
      'runs on to the \x01nal line of its own',
      'before the other column may start',
    ];
    const right = [
      'and the right column follows after',
      'with a few more lines of ordinary',
      'prose that end with a full stop here.',
    ];
    const lines = left.flatMap((text, n) => [
      [50, 700 - 12 * n, text],
      [320, 700 - 12 * n, right[n]],
    ]);
    const { id, page_count, warnings } = await acme.document(
      'paper.pdf',
      pdf([
        lines,
        [],
        [
          [50, 700, 'Narwhals', 18],
          [50, 670, 'They have tusks.'],
        ],
      ]),
    );

    expect((await acme.get(`${DOCUMENTS}/${id}/content`)).content).toContain(
      [...left, ...right].join(' ').replace('\x01', 'fi'),
    );
    expect([page_count, warnings]).toEqual([3, [expect.stringMatching(/scans: 2/)]]);
    expect(await acme.search('tusk')).toMatchObject([{ page: 3, headers: { h1: 'Narwhals' } }]);
    expect(
      await contentOf('owner.pdf', pdf([[[50, 700, 'No copying']]], { password: '' })),
    ).toContain('No copying');
  });

  it('fails each bad file alone, with its cause', async () => {
    const bomb = docx('<w:p/>');
    bomb.writeUInt32LE(2 ** 30, bomb.lastIndexOf('word/document.xml') - 22);
    const files = [
      ['scan.pdf', pdf([[]]), 'no_text'],
      ['locked.pdf', pdf([[[50, 700, 'Secret']]], { password: 'sesame' }), 'encrypted'],
      ['locked.docx', compoundFile('EncryptedPackage'), 'encrypted'],
      ['torn.pdf', '%PDF-1.4\nnothing follows', 'corrupt'],
      ['torn.xlsx', xlsx({ A: [[1]] }).subarray(0, 200), 'corrupt'],
      ['bomb.docx', bomb, 'too_large'],
      ['fine.txt', 'It is fine.', undefined],
    ];
    const documents = await Promise.all(files.map(([name, bytes]) => acme.document(name, bytes)));

    expect(documents.map(({ error }) => error?.code)).toEqual(files.map(([, , code]) => code));
    expect(await acme.refusal('GET', `${DOCUMENTS}/${documents[0].id}/content`)).toMatchObject({
      status: 409,
      message: expect.stringContaining('OCR'),
    });
  });

  it("reads a Word file's headers, notes, boxes and tables, with changes accepted", async () => {
    const run = (text) => `<w:r><w:t>${text}</w:t></w:r>`;
    const p = (text) => `<w:p>${run(text)}</w:p>`;
    const row = (...cells) =>
      `<w:tr>${cells.map((text) => `<w:tc>${p(text)}</w:tc>`).join('')}</w:tr>`;
    const body = `<w:p>${run('Pay in ')}<w:del><w:r><w:delText>60</w:delText></w:r></w:del><w:ins>${run('30')}</w:ins>${run(' days.')}
      <w:r><w:footnoteReference w:id="2"/><w:txbxContent>${p('Boxed')}</w:txbxContent></w:r></w:p>
      <w:tbl>${row('Item', 'Fee')}${row('Audit', '9')}</w:tbl>`;
    const parts = [
      ['header', 'h.xml', `<w:hdr>${p('Draft')}</w:hdr>`],
      [
        'footnotes',
        'f.xml',
        `<w:footnotes><w:footnote w:id="2">${p('Working days.')}</w:footnote></w:footnotes>`,
      ],
    ];

    expect(await contentOf('contract.docx', docx(body, parts))).toBe(
      'Draft\n\nPay in 30 days.\n\n[1] Working days.\n\nBoxed\n\n| Item | Fee |\n| --- | --- |\n| Audit | 9 |\n\n',
    );
  });

  it("shows each cell's value with its column's name, on every sheet", async () => {
    const [no, day] = [{ xml: 't="b"><v>0</v>' }, { xml: 's="1"><v>42663</v>' }];
    const rows = [
      ['Stock report'],
      ['Region', 'Count', 'Open', 'Since', 'Share'],
      ['North', 0, no, day, { xml: 's="2"><f>1/4</f><v>0.25</v>' }],
      [null, { xml: 's="3"><v>-1200</v>' }, no, day, { xml: 's="3"><v>0</v>' }],
    ];
    const years = [
      ['In EUR', null, 'First half'],
      [null, 'Sales', 'Costs', 'Tax'],
      ['Shop', 1, 2, 3],
      ['Web', 4, 5, 6],
    ];
    const content = await contentOf(
      'stock.xlsx',
      xlsx({ Stock: { rows, merges: ['A3:A4'] }, Results: years }),
    );

    expect(content).toContain(
      'Region: North | Count: 0 | Open: FALSE | Since: 2016-10-20 | Share: 25%',
    );
    expect(content).toContain(
      'Region: North | Count: (1,200) | Open: FALSE | Since: 2016-10-20 | Share: 0',
    );
    expect(content).toMatch(/Stock report[^]*Results[^]*Web \| Sales: 4 \| .*Costs: 5 \| Tax: 6/);
  });

  it('gives the same content for a table in any encoding, separator and line end', async () => {
    const rows = [['Prices 2030'], ['Name', 'Price'], ['Crème brûlée', '"4,50"'], ['Œufs', '0']];
    const forms = [
      ['utf-8', ',', '\n'],
      ['utf-16', '\t', '\r\n'],
      ['utf-16be', '|', '\n'],
      ['windows-1252', ';', '\r'],
    ];
    for (const [encoding, separator, end] of forms) {
      const bytes = iconv.encode(rows.map((row) => row.join(separator) + end).join(''), encoding);
      expect(await contentOf('prices.csv', bytes)).toBe(
        'Prices 2030\nName | Price\nName: Crème brûlée | Price: 4,50\nName: Œufs | Price: 0\n',
      );
    }
  });

  it('takes text that starts like another type of file for text', async () => {
    const starts = [
      'SELF-',
      'BELFAST',
      'RIFF or WAVE',
      'GIF89a',
      'ID3\t',
      '%PDF-1.7',
      '<head-office>',
    ];
    for (const text of starts.map((start) => `${start} is how it starts.`))
      expect(await contentOf('note', text)).toBe(text);
  });

  it.each([
    ['Région;T1;T2;T3;T4\nNord;1;2;3;4', 'Région: Nord | T1: 1 | T2: 2'],
    ['Zone,1T2023,E1,Z2\nSur,1,2,3', 'Zone: Sur | 1T2023: 1 | E1: 2 | Z2: 3'],
    ['Country,Code,2023\nPeru,PE,34.4\nChad,TD,18.3', 'Country: Peru | Code: PE | 2023: 34.4'],
    ['Ada,Paris,2023\nBo,Rome,2021', '\nBo | Rome | 2021'],
    ['a,1e-3,2030-01-01T10:00:00Z\nb,2E5,2030-01-02T10:00:00Z', '\nb | 2E5 | 2030'],
  ])('tells names from values in %j', async (table, record) => {
    expect(await contentOf('table.csv', table)).toContain(record);
  });

  it.each([
    ['<head><script src="a.js"/></head><p>Body</p>', 'Body\n\n'],
    ['<?xml version="1.0"?><head><title/></head><p><![CDATA[a < b]]></p>', 'a < b\n\n'],
    [
      '<pre>one<br>  two<div>three</div><div>four<i hidden>!</i></div></pre>',
      'one\n  two\nthree\nfour\n\n',
    ],
    [
      '<table><tr><th>A<th>B<tr><td hidden>key<td>1<td>2<tbody style="display:none"><tr><td>3<td>4</table>',
      '| A | B |\n| --- | --- |\n| 1 | 2 |\n\n',
    ],
  ])('shows %s as a browser does', async (html, text) => {
    expect(await contentOf('page.html', html)).toBe(text);
  });

  it('leaves the rarer line breaks within their values in JSON and CSV', async () => {
    expect(await contentOf('a.json', '{"a": "x\u2028y\x85z", "b": 1}')).toBe('a: x\ny\nz | b: 1\n');
    expect(await contentOf('a.csv', 'Note,Count\nw\vx\u2028y\x85z,1\n')).toContain(
      'Note: w\nx\ny\nz | Count: 1\n',
    );
    expect(await contentOf('a.csv', 'Note,Count\x85x,1\x85')).toContain('Note: x | Count: 1\n');
  });

  it('keeps symbols, and sets superscripts apart from their neighbours', async () => {
    const text = '10⁶ in Paris¹, 2⁻³ and x^n on the 1st';
    const pieces = ['10', '6', ' in Paris', '1', ', 2', '-3', ' and x', 'n', ' on the 1', 'st'];
    const marked = (plain, up) => pieces.map((piece, n) => (n % 2 ? up : plain)(piece)).join('');
    const run = (piece, settings = '') =>
      `<w:r><w:rPr>${settings}</w:rPr><w:t>${piece}</w:t></w:r>`;
    const up = '<w:vertAlign w:val="superscript"/>';
    const runs = marked(run, (piece) => [...piece].map((sign) => run(sign, up)).join(''));
    const sym = (font, code) => `<w:r><w:sym w:font="${font}" w:char="${code}"/></w:r>`;
    const symbols = [
      sym('Wingdings', 'F0FE') + sym('Symbol', 'F0B3') + run('5 ') + sym('Symbol', 'F06D'),
      run('g ') +
        run('a\uf062', '<w:rFonts w:ascii="Symbol"/>') +
        run('2', '<w:rStyle w:val="Up"/>'),
    ].join('');
    const styles = ['styles', 's.xml', `<w:style w:styleId="Up"><w:rPr>${up}</w:rPr></w:style>`];
    const page = [
      [50, 700, '10'],
      [61.2, 704, '6', 6],
      [67, 700, 'cells in all'],
    ];

    expect(
      await contentOf('a.docx', docx(`<w:p>${runs}</w:p><w:p>${symbols}</w:p>`, [styles])),
    ).toBe(`${text}\n\n☑≥5 μg αβ²\n\n`);
    expect(
      await contentOf(
        'a.html',
        marked(String, (piece) => `<sup>${piece}</sup>`),
      ),
    ).toContain(text);
    expect(
      await contentOf('a.xlsx', xlsx({ A: [[{ xml: `t="inlineStr"><is>${runs}</is>` }]] })),
    ).toContain(text);
    expect(await contentOf('a.pdf', pdf([page]))).toContain('10⁶ cells');
  });

  it('reads what was filled in, chosen and typed onto a PDF', async () => {
    const annotations = [
      '/Subtype/Widget/FT/Tx/T(Name)/V(Ada)',
      '/Subtype/Widget/FT/Ch/T(Country)/Opt[[(PE)(Peru)][(TD)(Chad)]]/V(TD)',
      '/Subtype/Widget/FT/Ch/Ff 2097152/T(Days)/Opt[(Mon)(Tue)(Wed)]/V[(Mon)(Wed)]',
      '/Subtype/Widget/FT/Ch/T(Unanswered)/Opt[(Yes)]',
      '/Subtype/FreeText/Contents(Paid in full)',
    ];

    expect(await contentOf('form.pdf', pdf([[[50, 700, 'Form']]], { annotations }))).toBe(
      'Form\n\nPaid in full\nName: Ada\nCountry: Chad\nDays: Mon, Wed\n',
    );
  });

  it('is not deceived by a stamp on a scan', async () => {
    const stamped = (text) => [PICTURE, [50, 20, text]];
    const outcomeOf = async (...pages) => {
      const { error, warnings } = await acme.document('scan.pdf', pdf(pages));
      return error?.code ?? warnings.join();
    };

    expect(await outcomeOf(stamped('Scanned by CamScanner'))).toBe('no_text');
    expect(await outcomeOf(stamped('- 1 -'))).toBe('no_text');
    expect(await outcomeOf(stamped('ACME-001'), stamped('ACME-002'))).toBe('no_text');
    expect(await outcomeOf([[50, 700, 'Cover letter']], stamped('2'))).toMatch(/scans: 2\.$/);
    expect(await outcomeOf(stamped('Our goals'), stamped('Our team'))).toMatch(/scans: 1, 2\.$/);
    expect(await outcomeOf([[50, 700, '42']])).toBe('');
  });

  it('reads the pages and documents that a Word file imports, or says that it cannot', async () => {
    const importing = (...files) =>
      docx(
        files.map((_, n) => `<w:altChunk r:id="r${n}"/>`).join(''),
        files.map((file) => ['aFChunk', ...file]),
      );
    const archive = [
      'MIME-Version: 1.0\nContent-Type: multipart/related;\n type="text/html";\n boundary="--=part"\n',
      '----=part\nContent-Type: text/html;\n charset="utf-8"\nContent-Transfer-Encoding: quoted-printable\n',
      '<p class=3D"a">Caf=C3=A9 cr=\nème</p>\n----=part\nContent-Type: image/png\n\nAAAA\n----=part--',
    ].join('\n');
    const flat = ['d.xml', '<w:wordDocument>Lost</w:wordDocument>'];
    const { id, warnings } = await acme.document(
      'report.docx',
      importing(
        ['a.mht', archive],
        ['b.dat', '<h1>Sales</h1>'],
        ['c.docx', importing(['c.txt', 'Within <b>'])],
        ['e.rtf', '{\\rtf1 Rich}'],
        flat,
      ),
    );

    expect((await acme.get(`${DOCUMENTS}/${id}/content`)).content).toBe(
      'Café crème\n\nSales\n\nWithin <b>\n\nRich\n\n',
    );
    expect(warnings).toEqual([expect.stringContaining('Open the file in Word')]);
    expect((await acme.document('only.docx', importing(flat))).error.message).toContain(
      warnings[0],
    );
  });

  it.each([
    ['gbk', '我们的产品在中国生产。'],
    ['shift_jis', '東京の会社で働いています。'],
    ['windows-1251', 'Съешь ещё этих мягких булок.'],
    ['utf-16le', 'Grüße vom Café'],
    ['utf-8', 'Stray\0 zeros go.'],
  ])('reads text in %s', async (encoding, text) => {
    expect(await contentOf('note.txt', iconv.encode(text, encoding))).toBe(text.replace('\0', ''));
  });

  it("takes the uploader's word on the encoding, and reads HTML and JSON as text", async () => {
    expect(await contentOf('run.log', '\x1b[1;32mPassed\x1b[0m')).toBe('Passed');
    expect(await contentOf('short.txt', iconv.encode('é', 'cp850'), { encoding: 'cp850' })).toBe(
      'é',
    );
    expect(
      await contentOf(
        'page',
        '<html><script>x()</script><h1>Tea &amp; cake</h1><ul><li>Scone</ul>',
      ),
    ).toBe('Tea & cake\n\n- Scone\n\n');
    expect(
      await contentOf(
        'a.json',
        '[{"id": 12345678901234567890, "a": {"b": false, "c": "x\\u0000y"}}]',
      ),
    ).toBe('id: 12345678901234567890 | a.b: false | a.c: xy\n');
  });
});

describe('keyword search', () => {
  it('finds stems, accents, Chinese, Japanese, part numbers and long questions', async () => {
    const own = await galley.newWorkspace();
    const texts = {
      'pets.md': '# Pets\n\n## Cats\n\nCats sleep all day.\n\n## Dogs\n\nDogs need walking.',
      'day.txt': 'A day has many hours, and every day ends in a café.',
      'zh.txt': '退款将在五个工作日内到账。',
      'ja.txt': 'パスワードを忘れた場合は再設定してください。',
      'part.txt': 'Order valve AB-1234/X for the pump.',
      'sum.txt': 'Profit was 7,351.',
      'raised.txt': 'Paris¹ has 10⁶ m² of parks.',
      'near.txt': 'AB-1234/Y and AB-9/X are old.',
    };
    for (const [name, text] of Object.entries(texts)) await own.document(name, text);
    const best = async (query) =>
      (await own.post(`${DOCUMENTS}/search`, { query })).results[0]?.filename;

    expect((await own.search('sleeping cat day'))[0]).toMatchObject({
      headers: { h1: 'Pets', h2: 'Cats' },
      similarity: null,
    });
    expect(await best('7351')).toBe('sum.txt');
    for (const query of ['paris', 'm2', '10⁶']) expect(await best(query)).toBe('raised.txt');
    expect(await best('CAFE')).toBe('day.txt');
    expect(await best('退款多久到账')).toBe('zh.txt');
    expect(await best('パスワード')).toBe('ja.txt');
    expect(await best('ab-1234/x')).toBe('part.txt');
    expect(await best(`${'I was wondering about something. '.repeat(300)} Must dogs walk?`)).toBe(
      'pets.md',
    );
    for (const query of ['submarine', '106', "'&|!:*", 'the'])
      expect(await best(query)).toBeUndefined();
  });

  it('says so when it is asked for vectors and has none', async () => {
    expect(await acme.get(`${DOCUMENTS}/search?query=tea&mode=semantic`)).toMatchObject({
      mode: 'keyword',
      warnings: [{ stage: 'vectors', message: expect.stringContaining('EMBEDDING_MODEL') }],
    });
  });
});
