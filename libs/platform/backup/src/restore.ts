import { json } from 'node:stream/consumers';
import type pg from 'pg';
import { StartupError } from '#platform/config';
import { type Connections, opensKeyCheck } from '#platform/database';
import type { SecretBox } from '#platform/secrets';
import type { FileStore } from '#platform/storage';
import { damaged, type Entry, readArchive } from './archive.js';
import { inWorkspaceOf } from './archived-files.js';
import { requireNoneRunning, tablesOf } from './catalog.js';
import {
  type Contents,
  CONTENTS,
  FORMAT,
  type Header,
  HEADER,
  type Progress,
  type Totals,
} from './format.js';
import { withRetries } from './retries.js';
import { TableLoader } from './table-loader.js';

interface Target {
  readonly connections: Connections;
  readonly files: FileStore;
  readonly secrets: SecretBox;
  /** Changes the rows before they commit. They still have the schema of the backup's own Galley. */
  readonly amend: (session: pg.Client) => Promise<void>;
}

/** Gives an empty database the schema that the backup's own Galley had. */
async function prepare(header: Header, session: pg.Client, target: Target): Promise<void> {
  const { migrations } = target.connections;
  if (header.format > FORMAT || header.migrations.some((m) => !migrations.known.includes(m))) {
    throw new StartupError(
      `A newer Galley (${header.galley_version}) made this backup. Upgrade Galley to restore it.`,
    );
  }
  if (header.secret_key_check && !opensKeyCheck(target.secrets, header.secret_key_check)) {
    throw new StartupError(
      "This backup's secrets were encrypted with another key. Set GALLEY_SECRET_KEY to that one: an embedded installation has it in secret.key.",
    );
  }
  const applied = await migrations.applied();
  // It refuses a user from whom the workspaces would be hidden.
  if (applied.length > 0) await tablesOf(session);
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
export function restore(path: string, target: Target, progress: Progress): Promise<Totals> {
  const { connections, files } = target;
  return connections.underStartupLock(async (session) => {
    await requireNoneRunning(session);
    let header: Header | undefined;
    let loader: TableLoader | undefined;
    let fileCount = 0;

    const take = async ({ name, content }: Entry): Promise<void> => {
      const [folder, ...rest] = name.split('/');
      if (!header) {
        if (name !== HEADER) throw damaged(path, `it does not start with ${HEADER}`);
        header = (await json(content)) as Header;
        await prepare(header, session, target);
      } else if (folder === 'files') {
        await inWorkspaceOf(rest.join('/'), async (key) => {
          const file = await files.receive(content);
          await withRetries(() => files.keep(key, file)).finally(() => file.discard());
        });
        progress('Files', ++fileCount);
      } else if (name === CONTENTS) {
        loader = await TableLoader.begin(session, (await json(content)) as Contents);
      } else if (folder === 'tables' && loader) {
        await loader.load(rest[0] ?? '', content);
        const total = loader.contents.tables.reduce((sum, { rows }) => sum + rows, 0);
        progress('Rows', loader.rows, total);
      } else {
        throw damaged(path, `${name} does not belong in it`);
      }
    };
    await readArchive(path, take);
    if (!loader || loader.incomplete)
      throw damaged(path, `it lacks ${loader?.incomplete ?? CONTENTS}`);

    const { tables, deleted_files } = loader.contents;
    for (const name of deleted_files)
      await inWorkspaceOf(name, (key) => withRetries(() => files.remove(key)));
    await target.amend(session);
    await loader.commit();
    await connections.migrations.apply();
    return { tables: tables.length, rows: loader.rows, files: fileCount - deleted_files.length };
  });
}
