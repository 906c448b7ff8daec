import { afterAll, afterEach, expect, it, onTestFinished } from 'vitest';
import { addDrives } from '../support/cloud-drives.js';
import { ComposioServer } from '../support/composio-server.js';
import { docx } from '../support/files.js';
import { withGalley } from '../support/stack.js';
import { until } from '../support/until.js';

const CLOUD = '/api/cloud-documents';
let galley, composio, drives;

withGalley(
  (stack) => ({ galley } = stack),
  async () => {
    composio = await ComposioServer.start();
    drives = await addDrives(composio);
    return { ...composio.env, GALLEY_OUTBOUND_ALLOW: '127.0.0.1' };
  },
);
afterEach(() => (composio.before = undefined));
afterAll(() => Promise.all([composio.stop(), drives.stop()]));

/** A workspace whose drive has those files. */
async function connected(app, files, settings = {}) {
  const own = await galley.newWorkspace();
  const connection = await composio.connect(own, app);
  composio.accountOf(connection).files = files;
  const path = `${CLOUD}/connections/${connection.id}`;
  await own.put(path, settings);
  const outcomeOf = ({ id }) =>
    until(async () => {
      const job = await own.get(`${CLOUD}/jobs/${id}`);
      return (
        job.completed_at && (await own.get('/api/documents?status=processing')).total === 0 && job
      );
    });
  const names = async () =>
    (await own.get('/api/documents')).items.map(({ filename }) => filename).sort();
  return {
    own,
    path,
    names,
    account: composio.accountOf(connection),
    outcomeOf,
    sync: async () => outcomeOf(await own.post(`${path}/sync`)),
  };
}

it.each(['googledrive', 'dropbox', 'one_drive', 'box'])(
  'follows new, changed and deleted files in %s',
  async (app) => {
    const files = {
      a: { name: 'a.txt', content: 'Apples are red.' },
      b: { name: 'b.md', content: 'Bananas bend.' },
      photo: { name: 'song.mp3', content: 'ID3' },
      sub: { name: 'More' },
      c: { name: 'c.txt', parent: 'sub', content: 'Cherries have stones.' },
    };
    const { own, sync, names } = await connected(app, files, { tags: ['fruit'] });
    expect(await sync()).toMatchObject({
      status: 'completed',
      files_found: 4,
      files_synced: 3,
      files_skipped: 1,
    });
    const [apples] = await own.search('apples', { tags: 'fruit' });

    files.a.content = 'Apples are green.';
    delete files.b;
    const before = drives.downloads.length;
    expect(await sync()).toMatchObject({ files_synced: 1, files_deleted: 1, files_unchanged: 2 });

    expect(drives.downloads.length - before).toBe(1);
    expect(await names()).toEqual(['a.txt', 'c.txt']);
    expect(await own.search('apples')).toMatchObject([
      { document_id: apples.document_id, content: 'Apples are green.' },
    ]);
    expect((await own.get(`${CLOUD}?sync_status=synced`)).items).toMatchObject([
      { path: 'More/c.txt', chunk_count: 1 },
      { path: 'a.txt' },
    ]);
    expect((await own.get(`${CLOUD}/jobs`)).total).toBe(2);
  },
);

it('keeps a document that was also uploaded or that another file has, and exports Google Docs', async () => {
  const files = {
    one: { name: 'one.txt', content: 'twins' },
    two: { name: 'two.txt', content: 'twins' },
    mine: { name: 'mine.txt', content: 'also uploaded' },
    doc: {
      name: 'Plan',
      mimeType: 'application/vnd.google-apps.document',
      content: docx('<w:p><w:t>Grow</w:t></w:p>'),
    },
  };
  const { own, sync, names } = await connected('googledrive', files);
  await sync();
  await own.upload('copy.txt', 'also uploaded');
  delete files.one;
  delete files.mine;
  files.doc.name = 'Roadmap';
  await sync();

  expect(await names()).toEqual(['Roadmap.docx', 'mine.txt', 'one.txt']);
  expect(await own.search('grow')).toHaveLength(1);
});

it('deletes nothing when the listing fails, and tries a file that came short again', async () => {
  const files = {
    sub: { name: 'Docs' },
    a: { name: 'a.txt', parent: 'sub', content: 'All of it.', sent: 'All' },
  };
  const { own, path, sync, names } = await connected('dropbox', files, { root_folder: 'sub' });
  expect(await sync()).toMatchObject({ files_failed: 1 });
  expect((await own.get(CLOUD)).items[0].error).toContain('10 bytes');
  delete files.a.sent;
  expect(await sync()).toMatchObject({ files_synced: 1 });

  await own.put(path, { root_folder: 'typo' });
  expect(await sync()).toMatchObject({
    status: 'failed',
    error: expect.stringContaining('Folder not found'),
  });
  await own.delete(path);
  expect(await names()).toEqual(['a.txt']);
  expect((await own.refusal('POST', `${path}/sync`)).status).toBe(404);
});

it.each([
  ['@odata.nextLink', 1, null],
  ['continuation_token', 0, expect.stringMatching(/Nothing was deleted.*continuation_token/)],
])(
  'deletes only what it knows to be gone when OneDrive pages by %s',
  async (nextField, files_deleted, warning) => {
    const files = textFiles(4);
    const { sync, names, account } = await connected('one_drive', files);
    await sync();
    delete files.f0;
    account.nextField = nextField;

    expect(await sync()).toMatchObject({ status: 'completed', files_deleted, warning });
    expect(await names()).toHaveLength(4 - files_deleted);
  },
);

it('deletes nothing after a listing that is empty, cut off, or misses a file once', async () => {
  const slug = 'ONE_DRIVE_LIST_FOLDER_CHILDREN';
  const usual = composio.tools.get(slug);
  onTestFinished(() => void composio.tools.set(slug, usual));
  const { sync, names } = await connected('one_drive', textFiles(2));
  await sync();
  const songs = (length) =>
    Array.from({ length }, (_, n) => ({ id: `s${n}`, name: 'a.mp3', cTag: '1' }));
  const versions = new Set();
  let calls = 0;
  const listings = [
    [() => ({ value: [] }), /No file was found/],
    [({ top }) => ({ value: songs(top) }), /does not show that it is complete/],
    [
      ({ folder_path }) => ({
        value: folder_path ? [{ id: 'd', name: 'D', folder: { childCount: 3 } }] : songs(1),
      }),
      /has 3 entries/,
    ],
    [
      (args, account) => ({ value: usual(args, account).value.slice(calls++ === 0 ? 1 : 0) }),
      /null/,
    ],
  ];

  for (const [listing, warning] of listings) {
    composio.tools.set(
      slug,
      (args, account, version) => versions.add(version) && listing(args, account),
    );
    expect(String((await sync()).warning)).toMatch(warning);
    expect(await names()).toEqual(['0.txt', '1.txt']);
  }
  expect([...versions]).toEqual(['20260804_00']);
});

const textFiles = (count) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, n) => [
      `f${n}`,
      { name: `${n}.txt`, content: 'x'.repeat(n + 1) },
    ]),
  );

it('downloads nothing that the plan has no room for, and still follows what it has', async () => {
  const files = textFiles(5);
  const { own, sync } = await connected('box', files);
  await galley.operator.put(`/api/admin/workspaces/${own.id}`, {
    plan_limits: { max_documents: 2 },
  });
  const before = drives.downloads.length;
  expect(await sync()).toMatchObject({ files_synced: 2, files_failed: 3 });

  files.f0.content = 'A changed file.';
  files.twin = { ...files.f1, name: 'twin.txt' };
  expect(await sync()).toMatchObject({ files_synced: 2, files_failed: 3 });
  expect(drives.downloads.length - before).toBe(4);
  expect((await own.get(`${CLOUD}?sync_status=failed`)).items[0].error).toContain('plan allows 2');
});

/** Refuses the downloads for which `refusalOf` gives fields. Answers with the ids that were asked for. */
function refuseDownloads(refusalOf) {
  const asked = [];
  composio.before = ({ path, body }) => {
    if (!path.endsWith('DOWNLOAD_FILE')) return;
    const refusal = refusalOf(asked.push(body.arguments.file_id), body.arguments.file_id);
    if (refusal) throw Object.assign(new Error('Not now'), refusal);
  };
  return asked;
}

/** Waits for a sync to pause, and ends the pause. Answers with how long that would have been. */
async function skipPause(own, attempts) {
  const [{ seconds }] = await until(async () => {
    const rows = await galley.sqlIn(
      own,
      `WITH paused AS (SELECT id, due_at FROM cloud_sync_jobs WHERE status = 'pending' AND attempts = ${attempts})
       UPDATE cloud_sync_jobs job SET due_at = now() FROM paused WHERE job.id = paused.id
       RETURNING extract(epoch FROM paused.due_at - now())::integer AS seconds`,
    );
    return rows.length > 0 && rows;
  });
  return seconds;
}

it('waits for as long as a rate limit asks, and then goes on', async () => {
  const { own, path, outcomeOf } = await connected('box', textFiles(4));
  const asked = refuseDownloads(
    (n) => n === 2 && { status: 429, headers: { 'retry-after': '900' } },
  );
  const job = await own.post(`${path}/sync`);

  expect(await skipPause(own, 1)).toBeGreaterThan(800);
  expect(await outcomeOf(job)).toMatchObject({
    status: 'completed',
    files_synced: 4,
    files_failed: 0,
  });
  expect(asked).toEqual(['f0', 'f1', 'f2', 'f3', 'f1']);
});

it('stops at an outage and fails if it lasts, but gets past files that always cause one', async () => {
  const { own, path, outcomeOf, names } = await connected('box', textFiles(5));
  const asked = refuseDownloads((_, id) => id < 'f3' && { status: 503 });
  const job = await own.post(`${path}/sync`);
  await skipPause(own, 1);
  await skipPause(own, 2);

  expect(await outcomeOf(job)).toMatchObject({
    status: 'failed',
    error: expect.stringContaining('503'),
  });
  expect(await names()).toEqual(['3.txt', '4.txt']);
  expect(asked).toHaveLength(11);
});

it('syncs on its schedule until that is taken away, and only in its own workspace', async () => {
  const files = {};
  const { own, path, names } = await connected('box', files, { sync_interval_minutes: 60 });
  const { last_synced_at, next_sync_at } = await until(async () => {
    const settings = await own.get(path);
    return settings.last_synced_at && settings;
  });
  expect(Date.parse(next_sync_at) - Date.parse(last_synced_at)).toBe(3_600_000);

  files.late = { name: 'late.txt', content: 'An hour on.' };
  await galley.sqlIn(own, "UPDATE cloud_sync_jobs SET due_at = now() WHERE status = 'scheduled'");
  await until(async () => (await names()).length === 1 && (await own.get(path)).next_sync_at);
  expect((await own.get(`${CLOUD}/jobs`)).items.map(({ trigger }) => trigger)).toEqual([
    'schedule',
    'schedule',
  ]);
  expect(await own.put(path, { sync_interval_minutes: null })).toMatchObject({
    next_sync_at: null,
  });
  expect((await (await galley.newWorkspace()).refusal('PUT', path, {})).status).toBe(404);
});
