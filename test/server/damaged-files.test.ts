// Files that are damaged in every way, in bulk. Set SEED for other cases, and FUZZ_ROUNDS for more.
import CFB from 'cfb';
import fc from 'fast-check';
import { unzipSync, zipSync } from 'fflate';
import { expect, it } from 'vitest';
import { blocksOfPages } from '../../dist/libs/knowledge/extraction/src/pdf/document-builder.js';
import { layOut } from '../../dist/libs/knowledge/extraction/src/pdf/layout.js';
import { withMarks } from '../../dist/libs/knowledge/extraction/src/pdf/text-marks.js';
import { compoundFile } from '../support/files.js';
import { read, SAMPLES } from '../support/samples.js';
import { withGalley } from '../support/stack.js';

let acme;
withGalley((stack) => ({ acme } = stack));

const numRuns = 100 * Number(process.env.FUZZ_ROUNDS ?? 1);
const isZip = ({ bytes }) => bytes.toString('latin1', 0, 2) === 'PK';
const ONE_OF_EACH = [...new Map(SAMPLES.map((one) => [one.name.split('.').pop(), one])).values()];
const ODD = [
  '',
  '-1',
  '0',
  '4294967295',
  '1e9',
  '<',
  '"',
  '</a>',
  '&#0;',
  '\xff\xff\xff\x7f',
  '{',
  '\\',
];

const edits = fc.array(
  fc.tuple(
    fc.nat(),
    fc.nat(4),
    fc.oneof(
      fc.constantFrom(...ODD),
      fc.nat(255).map((byte) => String.fromCharCode(byte)),
    ),
  ),
  { minLength: 1, maxLength: 6 },
);

function edited(bytes, list) {
  let text = Buffer.from(bytes).toString('latin1');
  for (const [place, length, insert] of list) {
    const at = place % (text.length + 1);
    text = text.slice(0, at) + insert + text.slice(at + length);
  }
  return Buffer.from(text, 'latin1');
}

/** Damages one part within a container, so that the container's own checks pass. */
function damagedWithin(sample, pick, list) {
  const isCompound = sample.bytes[0] === 0xd0;
  if (!isZip(sample) && !isCompound) return edited(sample.bytes, list);
  const parts = isCompound
    ? Object.fromEntries(
        CFB.read(sample.bytes)
          .FileIndex.filter(({ type, name }) => type === 2 && name[0] !== '\x01')
          .map(({ name, content }) => [name, content]),
      )
    : unzipSync(sample.bytes);
  const name = Object.keys(parts)[pick % Object.keys(parts).length];
  parts[name] = edited(parts[name], list);
  return isCompound ? compoundFile(parts) : zipSync(parts);
}

it.each(SAMPLES)('reads $name, or refuses it with a cause, whatever changes within it', (sample) =>
  fc.assert(
    fc.asyncProperty(fc.nat(), edits, async (pick, list) => {
      const outcome = await read(sample.name, damagedWithin(sample, pick, list)).then(
        () => 'read',
        (error) => error.constructor.name,
      );
      expect(outcome).toMatch(/^(read|UnreadableFileError|UnsupportedFileError)$/);
    }),
    { numRuns },
  ),
);

it("keeps every word of a PDF's page once, wherever its text and lines stand", () => {
  const place = fc.oneof(
    fc.nat(5).map((n) => 100 * n),
    fc.nat(600),
  );
  const placed = fc.record({
    left: place,
    width: fc.integer({ min: 1, max: 200 }),
    step: fc.constantFrom(0, 0, 0, 12, 12, 14, 30, -12, -200, 3),
    size: fc.constantFrom(10, 10, 10, 6, 18),
    isEmphasized: fc.boolean(),
    form: fc.constantFrom('#', 'Word #', '# and so on.', '• #', '1.50 #'),
  });
  const line = fc
    .tuple(place, fc.nat(400), fc.nat(300), fc.boolean())
    .map(([left, top, length, isLevel]) => ({
      left,
      top,
      right: left + (isLevel ? length : 0),
      bottom: top + (isLevel ? 0 : length),
    }));
  fc.assert(
    fc.property(
      fc.array(placed, { maxLength: 60, size: 'max' }),
      fc.array(line),
      (texts, lines) => {
        let y = 100;
        const runs = texts.map(({ width, step, form, ...rest }, n) => ({
          ...rest,
          right: rest.left + width,
          y: (y += step),
          text: form.replace('#', `q${n}z`),
        }));
        const marked = withMarks(runs, lines, []);
        const page = {
          content: layOut(marked.runs, marked.rules),
          top: 0,
          bottom: 800,
          values: [],
        };

        const text = [...blocksOfPages([page])]
          .map((block) => block.text)
          .join('')
          .replaceAll('~~', '');

        expect((text.match(/q\d+z/g) ?? []).sort()).toEqual(runs.map((_, n) => `q${n}z`).sort());
      },
    ),
    { numRuns: numRuns * 10 },
  );
});

it.each(ONE_OF_EACH)(
  'fails $name alone when it is empty, cut short or too large',
  async ({ name, bytes, text }) => {
    const refusal = async (content) => (await acme.upload(name, content)).body.error.message;
    const padded = Buffer.concat([bytes], 50 * 2 ** 20 + 1);

    const [cut, whole] = await Promise.all([
      acme.document(name, bytes.subarray(0, bytes.length * 0.6)),
      acme.document(name, bytes),
    ]);

    expect(await refusal('')).toContain('is empty');
    expect(await refusal(padded)).toContain('over 50 MB');
    // A browser, too, shows as much of a web page as there is.
    if (!name.endsWith('.html'))
      expect(cut.error?.message ?? cut.warnings.join()).toMatch(/damaged|cut short/);
    expect((await acme.get(`/api/documents/${whole.id}/content`)).content).toContain(text);
  },
);

it.each(ONE_OF_EACH.filter(isZip))(
  'fails $name when it has too many parts, or unpacks to too much',
  async ({ name, bytes }) => {
    const filler = Object.fromEntries(
      Array.from({ length: 10_001 }, (_, n) => [`x/${n}`, new Uint8Array()]),
    );
    // Each part's entry in the directory claims a gigabyte.
    const bomb = Buffer.from(zipSync(unzipSync(bytes)));
    for (const { index } of bomb.toString('latin1').matchAll(/PK\cA\cB/g))
      bomb.writeUInt32LE(2 ** 30, index + 24);

    for (const content of [zipSync({ ...unzipSync(bytes), ...filler }), bomb])
      expect((await acme.document(name, content)).error).toMatchObject({ code: 'too_large' });
  },
);
