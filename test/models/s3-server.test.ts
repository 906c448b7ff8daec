// The file store against SeaweedFS, which checks each request's signature.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { S3 } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { prepareS3Server } from '../../scripts/test-model.js';
import { Galley, newDatabase, scratchFolder } from '../support/galley.js';
import { freePort } from '../support/listen.js';
import { until } from '../support/until.js';

const [accessKeyId, secretAccessKey, Bucket] = [
  'AKIDOFTHETESTS',
  'the-secret-of-the-tests',
  'files',
];
let server, endpoint, s3;

beforeAll(async () => {
  const folder = scratchFolder();
  const identities = [
    {
      name: 'galley',
      credentials: [{ accessKey: accessKeyId, secretKey: secretAccessKey }],
      actions: ['Admin'],
    },
  ];
  writeFileSync(join(folder, 's3.json'), JSON.stringify({ identities }));
  const ports = {};
  for (const role of ['master', 'volume', 'filer', 's3'])
    for (const kind of ['port', 'port.grpc']) ports[`${role}.${kind}`] = await freePort();
  const flags = {
    ...ports,
    dir: folder,
    ip: '127.0.0.1',
    s3: true,
    's3.config': join(folder, 's3.json'),
    's3.port.iceberg': 0,
    'master.telemetry': false,
    'master.volumeSizeLimitMB': 64,
  };
  const args = Object.entries(flags).map(([name, value]) => `-${name}=${value}`);
  server = spawn(prepareS3Server(), ['server', ...args], { cwd: folder, stdio: 'ignore' });
  endpoint = `http://127.0.0.1:${ports['s3.port']}`;
  s3 = new S3({
    endpoint,
    region: 'us-east-1',
    forcePathStyle: true,
    credentials: { accessKeyId, secretAccessKey },
  });
  await until(() => s3.createBucket({ Bucket }).catch(() => false), 'SeaweedFS to start', 100);
});
afterAll(() => server.kill('SIGKILL') && once(server, 'exit'));

async function workspaceWith(secret) {
  const galley = await Galley.start({
    DATABASE_URL: await newDatabase({ seeded: true }),
    S3_ENDPOINT: endpoint,
    S3_DOCUMENTS_BUCKET: Bucket,
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_SECRET_ACCESS_KEY: secret,
  });
  onTestFinished(() => galley.stop());
  return galley.newWorkspace();
}

it('stores, reads, replaces and removes files', async () => {
  const own = await workspaceWith(secretAccessKey);
  const fileCount = async () =>
    (await s3.listObjectsV2({ Bucket, Prefix: `workspaces/${own.id}/` })).Contents?.length ?? 0;
  const text = 'Grüße aus Oslo. '.repeat(10_000);

  const { id, status } = await own.document('Bericht März.txt', text);
  await own.put('/api/documents/external/a', { content: 'One.' });
  await own.put('/api/documents/external/a', { content: 'Two.' });

  expect([status, await own.get(`/api/documents/${id}/download`)]).toEqual(['processed', text]);
  await until(async () => (await fileCount()) === 2);
  await own.delete(`/api/documents/${id}`);
  expect(await fileCount()).toBe(1);
});

it('accepts no upload when the server refuses the signature', async () => {
  const own = await workspaceWith('another-secret');

  expect((await own.upload('a.txt', 'Hello')).status).toBe(503);
  expect((await own.get('/api/documents')).total).toBe(0);
});
