import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { createCanvas } from '@napi-rs/canvas';
import { getDocument } from 'pdfjs-dist/legacy/build/pdf.mjs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { docx, pdf } from '../support/files.js';
import { command, Galley, newDatabase, scratchFolder } from '../support/galley.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';
import { RECIPES } from '../support/workspace.js';

const MIB = 2 ** 20;

let galley, acme, model;
withGalley((stack) => ({ galley, acme, model } = stack), { GALLEY_HISTORY_DAYS: '30' });

const hooked = (workspace, step = 'x', fields = {}) =>
  workspace.recipe([step], { schedule_config: { type: 'trigger' }, ...fields });

function send({ webhook_url }, files, headers = {}) {
  const form = new FormData();
  for (const [name, content] of Object.entries(files)) form.set(name, new Blob([content]), name);
  return galley.as().send('POST', `${webhook_url}?wait=30`, form, headers);
}

/** The ended run that `files` start. Its input has each under its name. */
const runWith = async (files, workspace = acme) =>
  (await send(await hooked(workspace), files)).body;

async function download({ file_id }, { key } = acme, { url } = galley) {
  const response = await fetch(`${url}${RECIPES}/executions/files/${file_id}`, {
    headers: { authorization: `Bearer ${key}` },
  });
  return response.ok ? Buffer.from(await response.arrayBuffer()) : response.status;
}

async function rowsOf({ id }) {
  const counts = ['run_files', 'run_file_parts', 'run_file_links'].map(
    (table) => `(SELECT count(*)::integer FROM ${table} WHERE workspace_id = $1)`,
  );
  return (await galley.sql(`SELECT ARRAY[${counts.join()}] AS counts`, [id]))[0].counts;
}

const remove = (workspace, run) => workspace.delete(`${RECIPES}/executions/${run.execution_id}`);

/** Uncompressed, with one byte of grey for each pixel. */
function toTiff(canvas) {
  const { width, height } = canvas;
  const grey = Buffer.from(canvas.data().filter((_, index) => index % 4 === 0));
  const head = Buffer.alloc(128);
  const tags = {
    256: width,
    257: height,
    258: 8,
    259: 1,
    262: 1,
    273: head.length,
    278: height,
    279: grey.length,
  };
  head.write('II*\0\x08\0\0\0\x08\0', 'latin1');
  Object.entries(tags).forEach(([tag, value], index) =>
    [Number(tag) + (4 << 16), 1, value].forEach((word, at) =>
      head.writeUInt32LE(word, 10 + 12 * index + 4 * at),
    ),
  );
  return Buffer.concat([head, grey]);
}

describe("a run's file", () => {
  it('comes back byte for byte at 24 MiB, and larger forms are refused', async () => {
    const content = randomBytes(24 * MIB);
    const recipe = await hooked(acme);
    const { input_data } = (await send(recipe, { 'big.bin': content })).body;

    expect(content.equals(await download(input_data['big.bin']))).toBe(true);
    expect(await send(recipe, { a: content, b: randomBytes(2 * MIB) })).toMatchObject({
      status: 413,
      body: { error: { message: expect.stringContaining(`${25 * MIB} bytes`) } },
    });
    const form = new FormData();
    form.set('text', 'x'.repeat(5 * MIB + 1));
    expect((await galley.as().send('POST', recipe.webhook_url, form)).status).toBe(413);
  });

  it('leaves nothing behind when its delivery is refused or repeated', async () => {
    const own = await galley.newWorkspace();
    const strict = await hooked(own, 'x', { inputs: { type: 'object', required: ['subject'] } });
    expect((await send(strict, { a: 'one' })).status).toBe(400);
    expect(await rowsOf(own)).toEqual([0, 0, 0]);

    const recipe = await hooked(own);
    const key = { 'idempotency-key': 'k' };
    const answers = await Promise.all([1, 2, 3].map(() => send(recipe, { a: 'one' }, key)));
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 200]);
    expect(new Set(answers.map(({ body }) => body.execution_id)).size).toBe(1);
    expect((await send(recipe, { a: 'two' }, key)).status).toBe(409);
    expect(await rowsOf(own)).toEqual([1, 1, 1]);
  });

  it('stays while a retry of its run exists, and goes with the last', async () => {
    const own = await galley.newWorkspace();
    model.on('fails', { status: 400 });
    const [recipe, key] = [await hooked(own, 'fails'), { 'idempotency-key': 'k' }];
    const retry = async ({ execution_id }) =>
      own.outcomeOf(await own.post(`${RECIPES}/executions/${execution_id}/retry`));
    const first = (await send(recipe, { a: 'kept' }, key)).body;
    const second = await retry(first);
    const third = await retry(second);

    await remove(own, second);
    await remove(own, first);
    expect(String(await download(third.input_data.a, own))).toBe('kept');
    const again = (await send(recipe, { a: 'kept' }, key)).body;
    expect(again.input_data).toEqual(first.input_data);

    await Promise.all([remove(own, third), remove(own, again)]);
    expect([await download(first.input_data.a, own), await rowsOf(own)]).toEqual([404, [0, 0, 0]]);
  });

  it('expires with its run', async () => {
    const [old, recent] = [await runWith({ a: 'old' }), await runWith({ a: 'recent' })];
    await galley.sql(
      `UPDATE executions SET completed_at = now() - interval '31 days' WHERE execution_id = $1`,
      [old.execution_id],
    );
    const sibling = await galley.sibling();
    onTestFinished(() => sibling.stop('SIGKILL'));

    await until(async () => (await download(old.input_data.a)) === 404);
    expect(String(await download(recent.input_data.a))).toBe('recent');
  });

  it('is exported and erased with its workspace', async () => {
    const [own, content] = [await galley.newWorkspace(), randomBytes(600_000)];
    const { input_data } = await runWith({ a: content }, own);
    const { tables } = await own.get('/api/workspaces/current/export');
    const parts = tables.run_file_parts.toSorted((a, b) => a.start - b.start);

    expect(tables.run_files).toEqual([input_data.a]);
    expect(parts.map(({ bytes }) => bytes.slice(2)).join('')).toBe(content.toString('hex'));
    await galley.operator.delete(`/api/admin/workspaces/${own.id}`);
    expect(await rowsOf(own)).toEqual([0, 0, 0]);
  });

  it('is in a backup', async () => {
    // An installation of its own: the shared template has documents whose files are elsewhere.
    const source = await Galley.start();
    onTestFinished(() => source.stop('SIGKILL'));
    const [own, content] = [await source.newWorkspace(), randomBytes(600_000)];
    const { input_data } = await runWith({ a: content }, own);
    const backup = join(scratchFolder(), 'backup');
    const env = {
      ...source.env,
      DATABASE_URL: await newDatabase(),
      GALLEY_DATA_DIR: scratchFolder(),
    };

    expect(await command(source.env, 'backup', backup)).toMatchObject({ code: 0 });
    await source.stop('SIGKILL');
    expect(await command(env, 'restore', backup)).toMatchObject({ code: 0 });
    const restored = await Galley.start(env);
    onTestFinished(() => restored.stop('SIGKILL'));
    expect(content.equals(await download(input_data.a, own, restored))).toBe(true);
  });
});

describe('as messages for a model', () => {
  /** For each list: the messages that a step with those `files` adds to its prompt, or its error. */
  async function toMessages(...lists) {
    const prompt = `read ${randomBytes(8).toString('hex')}`;
    const execution_config = { memory_isolation: 'isolated' };
    const recipe = await acme.recipe([{ prompt_template: prompt, files: '{input.files}' }], {
      execution_config,
    });
    const results = [];
    for (const files of lists) {
      const { error_code: code, error_message: message } = await acme.run(recipe, { files });
      results.push(
        code ? { code, message } : model.callsFor(prompt).at(-1).body.messages.slice(0, -1),
      );
    }
    return results;
  }

  it('gives the text of documents, and pictures as images', async () => {
    const picture = createCanvas(4, 4).toBuffer('image/png');
    const { input_data: input } = await runWith({
      'invoice.pdf': pdf([[[50, 700, 'Total due: 84 euros', 12]]]),
      'letter.docx': docx('<w:p><w:r><w:t>Dear Ana</w:t></w:r></w:p>'),
      'note.txt': Buffer.from('\ufeffGröße XL', 'utf16le'),
      photo: picture,
      'empty.txt': '',
    });
    const [invoice, letter, ...others] = Object.values(input);
    const label = 'The file "photo" is this picture.';
    const url = `data:image/png;base64,${picture.toString('base64')}`;

    expect(await toMessages([invoice, letter.file_id, others, invoice], [null, '', []])).toEqual([
      [
        { role: 'user', content: 'The file "invoice.pdf" has this text:\n\nTotal due: 84 euros' },
        { role: 'user', content: 'The file "letter.docx" has this text:\n\nDear Ana' },
        { role: 'user', content: 'The file "note.txt" has this text:\n\nGröße XL' },
        {
          role: 'user',
          content: [
            { type: 'text', text: label },
            { type: 'image_url', image_url: { url } },
          ],
        },
        { role: 'user', content: 'The file "empty.txt" is empty.' },
      ],
      [],
    ]);
  });

  it('reads a scan by OCR, and tells the model so', async () => {
    const data = new Uint8Array(pdf([[[50, 700, 'Payment is due within 30 days.', 16]]]));
    const standardFontDataUrl = 'node_modules/pdfjs-dist/standard_fonts/';
    const page = await (await getDocument({ data, standardFontDataUrl }).promise).getPage(1);
    const viewport = page.getViewport({ scale: 2 });
    const canvas = createCanvas(viewport.width, viewport.height);
    await page.render({ canvas, viewport }).promise;
    const { input_data } = await runWith({ 'fax.tiff': toTiff(canvas) });

    const [[{ content }]] = await toMessages([input_data['fax.tiff']]);
    expect(content).toMatch(/due within 30 days[^]*read by OCR/);
  });

  it('refuses with the cause what is no file, cannot be read, or is too much', async () => {
    const half = 'Some words. '.repeat(10_000);
    const { input_data: input } = await runWith({
      'locked.pdf': pdf([[[50, 700, 'Private', 12]]], { password: 'x' }),
      'song.ogg': 'OggS\0\x02',
      'one.txt': half,
      'two.txt': half,
      'huge.png': Buffer.concat([createCanvas(4, 4).toBuffer('image/png'), Buffer.alloc(15 * MIB)]),
    });
    const foreign = (await runWith({ a: 'theirs' }, await galley.newWorkspace())).input_data.a;
    const cases = [
      [['hello'], '"hello" is not a file'],
      [[{ name: 'a.txt' }], 'is not a file'],
      [[foreign], `There is no file ${foreign.file_id}`],
      [[input['locked.pdf']], '"locked.pdf" cannot be read. The file is encrypted'],
      [[input['song.ogg']], '"song.ogg" is sound or video'],
      [[input['one.txt'], input['two.txt']], /"two.txt" .* over 200000 characters/],
      [[input['huge.png']], /"huge.png" .* pictures to over/],
      [Array.from({ length: 21 }, () => `file-${randomBytes(16).toString('hex')}`), 'at most 20'],
    ];

    expect(await toMessages(...cases.map(([references]) => references))).toEqual(
      cases.map(([, cause]) => ({
        code: 'invalid_request',
        message: expect.stringMatching(cause),
      })),
    );
  });
});
