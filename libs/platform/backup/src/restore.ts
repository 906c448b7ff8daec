import { json } from 'node:stream/consumers';
import type pg from 'pg';
import { StartupError } from '#platform/config';
import { canDecryptKeyCheck, type ConnectionPool } from '#platform/database';
import type { SecretBox } from '#platform/secrets';
import type { FileStore } from '#platform/storage';
import { type ArchiveEntry, damagedBackupError, readArchive } from './archive.js';
import { listTables, requireNoneRunning } from './catalog.js';
import { inWorkspaceOf } from './file-archiver.js';
import {
  type BackupContents,
  type BackupHeader,
  CONTENTS,
  FORMAT,
  HEADER,
  type ProgressListener,
  type Totals,
} from './format.js';
import { withRetries } from './retries.js';
import { TableLoader } from './table-loader.js';

interface RestoreTarget {
  readonly connections: ConnectionPool;
  readonly files: FileStore;
  readonly secrets: SecretBox;
  /** Changes the rows before they commit. They still have the schema of the backup's own Galley. */
  readonly amend: (session: pg.Client) => Promise<void>;
}

/** Migrates an empty database to the schema that the backup was made with. */
async function prepare(
  header: BackupHeader,
  session: pg.Client,
  target: RestoreTarget,
): Promise<void> {
  const { migrations } = target.connections;
  if (header.format > FORMAT || header.migrations.some((m) => !migrations.knownNames.includes(m))) {
    throw new StartupError(
      `A newer Galley (${header.galley_version}) made this backup. Upgrade Galley to restore it.`,
    );
  }
  if (header.secret_key_check && !canDecryptKeyCheck(target.secrets, header.secret_key_check)) {
    throw new StartupError(
      "This backup's secrets were encrypted with another key. Set GALLEY_SECRET_KEY to that one: an embedded installation has it in secret.key.",
    );
  }
  const applied = await migrations.listAppliedNames();
  // This throws if row-level security would hide workspaces from the user.
  if (applied.length > 0) await listTables(session);
  const isUsed =
    applied.some((name) => !header.migrations.includes(name)) ||
    (applied.length > 0 && (await session.query('SELECT FROM workspaces LIMIT 1')).rowCount);
  if (isUsed) {
    throw new StartupError(
      'This database is in use. Restore into a new one, or a new GALLEY_DATA_DIR, before Galley first starts there.',
    );
  }
  await migrations.apply(header.migrations);
}

/** Fills an empty installation, and migrates it. The database gets all of the backup or none. */
export function restore(
  path: string,
  target: RestoreTarget,
  progress: ProgressListener,
): Promise<Totals> {
  const { connections, files } = target;
  return connections.withStartupLock(async (session) => {
    await requireNoneRunning(session);
    let header: BackupHeader | undefined;
    let loader: TableLoader | undefined;
    let fileCount = 0;

    const take = async ({ name, content }: ArchiveEntry): Promise<void> => {
      const [folder, ...rest] = name.split('/');
      if (!header) {
        if (name !== HEADER) throw damagedBackupError(path, `it does not start with ${HEADER}`);
        header = (await json(content)) as BackupHeader;
        await prepare(header, session, target);
      } else if (folder === 'files') {
        await inWorkspaceOf(rest.join('/'), async (key) => {
          const file = await files.writeTempFile(content);
          await withRetries(() => files.saveTempFile(key, file)).finally(() => file.discard());
        });
        progress('Files', ++fileCount);
      } else if (name === CONTENTS) {
        loader = await TableLoader.begin(session, (await json(content)) as BackupContents);
      } else if (folder === 'tables' && loader) {
        await loader.load(rest[0] ?? '', content);
        const total = loader.contents.tables.reduce((sum, { rows }) => sum + rows, 0);
        progress('Rows', loader.rows, total);
      } else {
        throw damagedBackupError(path, `${name} does not belong in it`);
      }
    };
    await readArchive(path, take);
    if (!loader || loader.firstIncompleteTable)
      throw damagedBackupError(path, `it lacks ${loader?.firstIncompleteTable ?? CONTENTS}`);

    const { tables, deleted_files } = loader.contents;
    for (const name of deleted_files)
      await inWorkspaceOf(name, (key) => withRetries(() => files.remove(key)));
    await target.amend(session);
    await loader.commit();
    await connections.migrations.apply();
    return { tables: tables.length, rows: loader.rows, files: fileCount - deleted_files.length };
  });
}
