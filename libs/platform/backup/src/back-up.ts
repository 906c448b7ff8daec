import { existsSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import type pg from 'pg';
import { to as copyTo } from 'pg-copy-streams';
import { StartupError, VERSION } from '#platform/config';
import { type ConnectionPool, readKeyCheck, RUNNING_LOCK } from '#platform/database';
import type { FileStore } from '#platform/storage';
import { type ArchiveWriter, writeArchive } from './archive.js';
import { type CatalogTable, listTables, quoteIdentifiers } from './catalog.js';
import { FileArchiver, filesNamedIn } from './file-archiver.js';
import {
  type BackupContents,
  type BackupHeader,
  CONTENTS,
  FORMAT,
  HEADER,
  type ProgressListener,
  SESSION_SETTINGS,
  type Totals,
} from './format.js';

const PIECE_BYTES = 8 * 2 ** 20;
const MAX_SNAPSHOTS = 5;
const NEWLINE = 10;

interface BackupSource {
  readonly connections: ConnectionPool;
  readonly files: FileStore;
}

interface DatabaseSnapshot {
  readonly tables: CatalogTable[];
  /** Files that rows name, but that the store does not have. */
  readonly missing: string[];
  readonly deleted: string[];
}

/**
 * Opens a read-only transaction whose files are all in the archive. Files are copied before it and
 * again inside it. If a file was added and deleted in between, it starts a new transaction.
 */
async function takeSnapshot(session: pg.Client, files: FileArchiver): Promise<DatabaseSnapshot> {
  await files.archiveNewFiles(session);
  let lost = new Set<string>();
  for (let attempt = 1; ; attempt++) {
    await session.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
    const tables = await listTables(session);
    const stored = await files.archiveNewFiles(session);
    const named = await filesNamedIn(session, tables);
    const missing = named.filter((name) => !files.names.has(name));
    if (missing.every((name) => lost.has(name)) || attempt === MAX_SNAPSHOTS) {
      const wanted = new Set([...stored, ...named]);
      return { tables, missing, deleted: [...files.names].filter((name) => !wanted.has(name)) };
    }
    lost = new Set(missing);
    await session.query('ROLLBACK');
  }
}

async function contentsOf(session: pg.Client, snapshot: DatabaseSnapshot): Promise<BackupContents> {
  const tables = [];
  for (const { name, columns } of snapshot.tables) {
    const { rows } = await session.query<{ count: string }>(
      `SELECT count(*) FROM ${quoteIdentifiers(name)}`,
    );
    tables.push({ name, columns, rows: Number(rows[0]?.count) });
  }
  const { rows: sequences } = await session.query<BackupContents['sequences'][number]>(`
    SELECT sequencename AS name, last_value::text AS value FROM pg_sequences
    WHERE schemaname = current_schema() AND last_value IS NOT NULL
      AND sequencename <> 'migrations_id_seq'`);
  return { tables, sequences, deleted_files: snapshot.deleted };
}

/** Streams a table's rows, in pieces that end at the end of a row. */
async function* dumpTable(
  session: pg.Client,
  { name, columns }: BackupContents['tables'][number],
): AsyncGenerator<Buffer> {
  const copy = copyTo(
    `COPY (SELECT ${quoteIdentifiers(...columns)} FROM ${quoteIdentifiers(name)}) TO STDOUT`,
  );
  let held: Buffer[] = [];
  let size = 0;
  for await (const bytes of session.query(copy) as AsyncIterable<Buffer>) {
    size += bytes.length;
    const end = size < PIECE_BYTES ? 0 : bytes.lastIndexOf(NEWLINE) + 1;
    if (end > 0) {
      yield Buffer.concat([...held, bytes.subarray(0, end)]);
      [held, size] = [[], bytes.length - end];
    }
    held.push(bytes.subarray(end));
  }
  if (size > 0) yield Buffer.concat(held);
}

async function writeBackupEntries(
  archive: ArchiveWriter,
  session: pg.Client,
  { connections, files: store }: BackupSource,
  progress: ProgressListener,
): Promise<Totals & Pick<DatabaseSnapshot, 'missing'>> {
  // The backup counts as a running Galley, so that the secret key cannot be rotated during it.
  await session.query(`SELECT pg_advisory_lock_shared(${RUNNING_LOCK})`);
  const migrations = await connections.migrations.listAppliedNames();
  if (migrations.length === 0) throw new StartupError('Galley has never used this database.');
  const header: BackupHeader = {
    format: FORMAT,
    galley_version: VERSION,
    created_at: new Date().toISOString(),
    migrations,
    secret_key_check: (await readKeyCheck(connections)) ?? null,
  };
  await archive.add(HEADER, header);

  await session.query(SESSION_SETTINGS);
  const files = new FileArchiver(store, archive, progress);
  const snapshot = await takeSnapshot(session, files);
  if ((await session.query('SELECT FROM migrations')).rowCount !== migrations.length) {
    throw new StartupError('The database was migrated during the backup. Make it again.');
  }
  const contents = await contentsOf(session, snapshot);
  await archive.add(CONTENTS, contents);
  for (const [index, table] of contents.tables.entries()) {
    let number = 0;
    for await (const piece of dumpTable(session, table)) {
      await archive.add(`tables/${table.name}/${++number}`, piece);
    }
    progress('Tables', index + 1, contents.tables.length);
  }
  return {
    tables: contents.tables.length,
    rows: contents.tables.reduce((sum, { rows }) => sum + rows, 0),
    files: files.names.size - snapshot.deleted.length,
    missing: snapshot.missing,
  };
}

/** Writes the database and the files as of one moment, while Galley goes on working. */
export async function backUp(
  path: string,
  source: BackupSource,
  progress: ProgressListener,
): ReturnType<typeof writeBackupEntries> {
  if (existsSync(path)) throw new StartupError(`${path} exists already. Name a new file.`);
  const draft = `${path}.partial`;
  try {
    const totals = await source.connections.withOwnerSession((session) =>
      writeArchive(draft, (archive) => writeBackupEntries(archive, session, source, progress)),
    );
    await rename(draft, path);
    return totals;
  } finally {
    await rm(draft, { force: true });
  }
}
