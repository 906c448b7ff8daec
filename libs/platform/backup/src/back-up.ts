import { existsSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import type pg from 'pg';
import { to as copyTo } from 'pg-copy-streams';
import { StartupError, VERSION } from '#platform/config';
import { type Connections, RUNNING, storedKeyCheck } from '#platform/database';
import type { FileStore } from '#platform/storage';
import { type ArchiveWriter, writeArchive } from './archive.js';
import { ArchivedFiles, filesNamedIn } from './archived-files.js';
import { quoted, type Table, tablesOf } from './catalog.js';
import {
  type Contents,
  CONTENTS,
  FORMAT,
  type Header,
  HEADER,
  type Progress,
  SESSION_SETTINGS,
  type Totals,
} from './format.js';

const PIECE_BYTES = 8 * 2 ** 20;
const MAX_SNAPSHOTS = 5;
const NEWLINE = 10;

interface Source {
  readonly connections: Connections;
  readonly files: FileStore;
}

interface Snapshot {
  readonly tables: Table[];
  /** Files that rows name, but that the store does not have. */
  readonly missing: string[];
  readonly deleted: string[];
}

/**
 * Leaves the session in a transaction that sees one moment, whose files are all in the archive.
 * They are copied before it and again in it. If one came and went in between, it takes a new moment.
 */
async function takeSnapshot(session: pg.Client, files: ArchivedFiles): Promise<Snapshot> {
  await files.catchUp(session);
  let lost = new Set<string>();
  for (let attempt = 1; ; attempt++) {
    await session.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
    const tables = await tablesOf(session);
    const stored = await files.catchUp(session);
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

async function contentsOf(session: pg.Client, snapshot: Snapshot): Promise<Contents> {
  const tables = [];
  for (const { name, columns } of snapshot.tables) {
    const { rows } = await session.query<{ count: string }>(`SELECT count(*) FROM ${quoted(name)}`);
    tables.push({ name, columns, rows: Number(rows[0]?.count) });
  }
  const { rows: sequences } = await session.query<Contents['sequences'][number]>(`
    SELECT sequencename AS name, last_value::text AS value FROM pg_sequences
    WHERE schemaname = current_schema() AND last_value IS NOT NULL
      AND sequencename <> 'migrations_id_seq'`);
  return { tables, sequences, deleted_files: snapshot.deleted };
}

/** A table's rows, in pieces that end where a row does. */
async function* piecesOf(
  session: pg.Client,
  { name, columns }: Contents['tables'][number],
): AsyncGenerator<Buffer> {
  const copy = copyTo(`COPY (SELECT ${quoted(...columns)} FROM ${quoted(name)}) TO STDOUT`);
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

async function fill(
  archive: ArchiveWriter,
  session: pg.Client,
  { connections, files: store }: Source,
  progress: Progress,
): Promise<Totals & Pick<Snapshot, 'missing'>> {
  // It counts as a running Galley, so that the secret key cannot change under it.
  await session.query(`SELECT pg_advisory_lock_shared(${RUNNING})`);
  const migrations = await connections.migrations.applied();
  if (migrations.length === 0) throw new StartupError('Galley has never used this database.');
  const header: Header = {
    format: FORMAT,
    galley_version: VERSION,
    created_at: new Date().toISOString(),
    migrations,
    secret_key_check: (await storedKeyCheck(connections)) ?? null,
  };
  await archive.add(HEADER, header);

  await session.query(SESSION_SETTINGS);
  const files = new ArchivedFiles(store, archive, progress);
  const snapshot = await takeSnapshot(session, files);
  if ((await session.query('SELECT FROM migrations')).rowCount !== migrations.length) {
    throw new StartupError('The database was migrated during the backup. Make it again.');
  }
  const contents = await contentsOf(session, snapshot);
  await archive.add(CONTENTS, contents);
  for (const [index, table] of contents.tables.entries()) {
    let number = 0;
    for await (const piece of piecesOf(session, table)) {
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
  source: Source,
  progress: Progress,
): ReturnType<typeof fill> {
  if (existsSync(path)) throw new StartupError(`${path} exists already. Name a new file.`);
  const draft = `${path}.partial`;
  try {
    const totals = await source.connections.asOwner((session) =>
      writeArchive(draft, (archive) => fill(archive, session, source, progress)),
    );
    await rename(draft, path);
    return totals;
  } finally {
    await rm(draft, { force: true });
  }
}
