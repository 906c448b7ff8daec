// Uses a collection as another library would, beside a running Galley, and prints what it saw.
import 'reflect-metadata';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { Config } from '#config';
import { runAsSystem } from '#context';
import { Connections, Database } from '#database';
import { DocumentIntake, Documents, DocumentsQuery } from '#documents';
import { createHttpApp } from '#http';
import { DocumentSearch } from '#retrieval';
import { FileStore } from '#storage';
import { AppModule } from '../../dist/apps/server/src/app.module.js';

const logger = { debug() {}, warn() {}, error: console.error };
const connections = await Connections.open(process.env.DATABASE_URL, [], logger);
const keys = { secret: process.env.GALLEY_SECRET_KEY, admin: process.env.GALLEY_ADMIN_KEY };
const config = new Config(process.env);
const root = AppModule.of({ config, keys, logger, connections });
const app = await createHttpApp(root, config, logger);
const [intake, documents, files] = [DocumentIntake, Documents, FileStore].map((type) =>
  app.get(type),
);
const namesOf = (items) => items.map(({ filename }) => filename);

async function searchEach() {
  const found = {};
  for (const collection of [undefined, 'chat:1', 'chat:2']) {
    const { results } = await app
      .get(DocumentSearch)
      .search({ query: 'walrus', limit: 5 }, collection);
    found[collection ?? 'workspace'] = namesOf(results);
  }
  return found;
}

await runAsSystem(process.argv[2], 'test', async () => {
  const fields = { filename: 'chat.txt', collection: 'chat:1' };
  const first = await intake.add(fields, Readable.from([Buffer.from('A walrus')]));
  await files.write('uploads/1', Buffer.from('A walrus'));
  const second = await intake.addStored(fields, 'uploads/1');
  while ((await documents.get(first.id, 'chat:1')).status === 'processing') await sleep(25);
  const listed = namesOf((await documents.list(new DocumentsQuery())).items);
  const found = await searchEach();
  await app
    .get(Database)
    .transaction((transaction) => documents.deleteCollection('chat:1', transaction));
  const duplicates = [first.duplicate, second.duplicate];
  console.log(JSON.stringify({ duplicates, listed, found, afterDeletion: await searchEach() }));
});
process.exit();
