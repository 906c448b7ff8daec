// Small files of each format, written by hand.
import { hash } from 'node:crypto';
import CFB from 'cfb';
import { zipSync } from 'fflate';

const PADDING = Buffer.from(
  '28bf4e5e4e758a4164004e56fffa01082e2e00b6d0683e802f0ca9fe6453697a',
  'hex',
);
const FILE_ID = Buffer.alloc(16, 7);

const md5 = (...parts) => hash('md5', Buffer.concat(parts), 'buffer');

function rc4(key, bytes) {
  const state = Array.from({ length: 256 }, (_, index) => index);
  const swap = (a, b) => ([state[a], state[b]] = [state[b], state[a]]);
  for (let i = 0, j = 0; i < 256; i++) swap(i, (j = (j + state[i] + key[i % key.length]) % 256));
  let [i, j] = [0, 0];
  return Buffer.from(
    bytes.map((byte) => {
      swap((i = (i + 1) % 256), (j = (j + state[i]) % 256));
      return byte ^ state[(state[i] + state[j]) % 256];
    }),
  );
}

/** PDF's oldest encryption. With an empty password, only the owner's restricts the file. */
function lockOf(password) {
  const owner = Buffer.alloc(32, 1);
  const padded = Buffer.concat([Buffer.from(password), PADDING]).subarray(0, 32);
  const key = md5(padded, owner, Buffer.from('c0ffffff', 'hex'), FILE_ID).subarray(0, 5);
  const user = rc4(key, PADDING).toString('hex');
  return {
    trailer: `/Encrypt <</Filter/Standard/V 1/R 2/P -64/O <${owner.toString('hex')}>/U <${user}>>>`,
    seal: (number, bytes) =>
      rc4(md5(key, Buffer.from([number, 0, 0, 0, 0])).subarray(0, 10), bytes),
  };
}

/** a, l, m and s are alef, lam, meem and seen, and * is the one glyph for lam and alef. */
const ARABIC = `1 begincodespacerange <00> <ff> endcodespacerange 6 beginbfchar
<20> <0020> <61> <0627> <6c> <0644> <6d> <0645> <73> <0633> <2a> <06440627> endbfchar`;

/** Among a page's lines: a picture over all of it. */
export const PICTURE = 'q 600 0 0 800 0 0 cm /I Do Q';

/**
 * Each page is a list of `[x, y, text, size, font]`, where the font B is bold and A has a few Arabic glyphs. `\x01` is the ligature fi. Every page gets the
 * `annotations`.
 */
export function pdf(pages, { password, annotations = [], files = {} } = {}) {
  const notes = annotations.map((entries) => `<</Type/Annot/Rect[50 50 200 70]${entries}>>`);
  const lock = password === undefined ? undefined : lockOf(password);
  const embedded = Object.keys(files).map(
    (name, n) => `(${name})<</F(${name})/EF<</F ${5 + 2 * pages.length + n} 0 R>>>>`,
  );
  const objects = [
    `<</Type/Catalog/Pages 2 0 R/Names<</EmbeddedFiles<</Names[${embedded.join('')}]>>>>>>`,
    `<</Type/Pages/Count ${pages.length}/Kids[${pages.map((_, n) => `${4 + 2 * n} 0 R`).join(' ')}]>>`,
    '<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding<</Differences[1/fi]>>>>',
    ...pages.flatMap((lines, n) => {
      const write = ([x, y, text, size = 10, font = 'F']) =>
        `BT /${font} ${size} Tf ${x} ${y} Td (${text}) Tj ET`;
      const drawn = lines.map((line) => (typeof line === 'string' ? line : write(line)));
      const plain = Buffer.from(drawn.join('\n'), 'latin1');
      const stream = lock?.seal(5 + 2 * n, plain) ?? plain;
      return [
        `<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 800]/Resources<</Font<</F 3 0 R/B<</Type/Font/Subtype/Type1/BaseFont/Helvetica-Bold>>/A<</Type/Font/Subtype/Type1/BaseFont/Helvetica/ToUnicode ${5 + 2 * pages.length + embedded.length} 0 R>>>>/XObject<</I ${4 + 2 * pages.length} 0 R>>>>/Annots[${notes.join('')}]/Contents ${5 + 2 * n} 0 R>>`,
        `<</Length ${stream.length}>>\nstream\n${stream.toString('latin1')}\nendstream`,
      ];
    }),
    `<</Subtype/Image/Width 320/Height 320/ColorSpace/DeviceGray/BitsPerComponent 1/Length 12800>>\nstream\n${'U'.repeat(12800)}\nendstream`,
    ...Object.values(files).map(
      (bytes) => `<</Length ${bytes.length}>>\nstream\n${bytes.toString('latin1')}\nendstream`,
    ),
    `<</Length ${ARABIC.length}>>\nstream\n${ARABIC}\nendstream`,
  ];
  let text = '%PDF-1.4\n';
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  objects.forEach((object, index) => {
    table += `${String(text.length).padStart(10, '0')} 00000 n \n`;
    text += `${index + 1} 0 obj\n${object}\nendobj\n`;
  });
  const id = `<${FILE_ID.toString('hex')}>`;
  const trailer = `<</Size ${objects.length + 1}/Root 1 0 R/ID[${id}${id}]${lock?.trailer ?? ''}>>`;
  return Buffer.from(
    `${text}${table}trailer\n${trailer}\nstartxref\n${text.length}\n%%EOF`,
    'latin1',
  );
}

/** `parts` are `[kind, name, xml]`, and the main part refers to them as r0, r1 and so on. */
export function office(folder, name, xml, parts) {
  const relations = (list) =>
    `<Relationships>${list.map(([kind, target], n) => `<Relationship Id="r${n}" Type="urn:x/${kind}" Target="${target}"/>`).join('')}</Relationships>`;
  const files = [
    ['_rels/.rels', relations([['officeDocument', `${folder}/${name}`]])],
    [`${folder}/${name}`, xml],
    [`${folder}/_rels/${name}.rels`, relations(parts)],
    ...parts.map(([, part, text]) => [`${folder}/${part}`, text]),
  ];
  return Buffer.from(
    zipSync(Object.fromEntries(files.map(([path, text]) => [path, Buffer.from(text)]))),
  );
}

export function docx(body, parts = []) {
  return office('word', 'document.xml', `<w:document><w:body>${body}</w:body></w:document>`, parts);
}

/**
 * By sheet: its rows, or `{rows, merges}`. A cell is a text, a number, or the XML after `<c `. The
 * styles are 1: a date, 2: a percentage, 3: accounts, where zero is a dash.
 */
export function xlsx(sheets) {
  const cellOf = (value, reference) => {
    if (value === null) return '';
    if (typeof value === 'number') return `<c r="${reference}"><v>${value}</v></c>`;
    return `<c r="${reference}" ${value.xml ?? `t="inlineStr"><is><t>${value}</t></is>`}</c>`;
  };
  const rowOf = (cells, row) =>
    `<row r="${row + 1}">${cells.map((value, n) => cellOf(value, String.fromCharCode(65 + n) + (row + 1))).join('')}</row>`;
  const parts = Object.values(sheets).map((sheet, n) => {
    const { rows = sheet, merges = [] } = sheet;
    const merged = merges.map((area) => `<mergeCell ref="${area}"/>`).join('');
    return [
      'worksheet',
      `${n}.xml`,
      `<worksheet><sheetData>${rows.map(rowOf).join('')}</sheetData>${merged}</worksheet>`,
    ];
  });
  const formats =
    '<numFmts><numFmt numFmtId="164" formatCode="#,##0;(#,##0);&quot;-&quot;"/></numFmts>';
  const styles = [0, 14, 9, 164].map((id) => `<xf numFmtId="${id}"/>`).join('');
  const list = Object.keys(sheets).map((name, n) => `<sheet name="${name}" r:id="r${n}"/>`);
  return office('xl', 'workbook.xml', `<workbook><sheets>${list.join('')}</sheets></workbook>`, [
    ...parts,
    ['styles', 'styles.xml', `<styleSheet>${formats}<cellXfs>${styles}</cellXfs></styleSheet>`],
  ]);
}

/** The container of Office 97 to 2003. Give it streams by their paths, or just one's name. */
export function compoundFile(streams) {
  const container = CFB.utils.cfb_new();
  const entries = typeof streams === 'string' ? { [streams]: 'content' } : streams;
  for (const [path, bytes] of Object.entries(entries))
    CFB.utils.cfb_add(container, `/${path}`, Buffer.from(bytes));
  return Buffer.from(CFB.write(container, { type: 'buffer' }));
}
