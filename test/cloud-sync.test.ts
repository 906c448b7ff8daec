import { afterAll, expect, it } from 'vitest';
import { addDrives } from './support/cloud-drives.js';
import { ComposioServer } from './support/composio-server.js';
import { docx } from './support/files.js';
import { withGalley } from './support/stack.js';
import { until } from './support/until.js';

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
      photo: { name: 'photo.jpg', content: 'JFIF' },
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
