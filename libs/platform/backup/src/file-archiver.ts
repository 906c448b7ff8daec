import type pg from 'pg';
import { runAsSystem } from '#platform/context';
import { type FileStore, MissingFileError } from '#platform/storage';
import type { ArchiveWriter } from './archive.js';
import { type CatalogTable, quoteIdentifiers } from './catalog.js';
import type { ProgressListener } from './format.js';
import { withRetries } from './retries.js';

/** A file's name in a backup is `<workspace>/<key>`. */
export function inWorkspaceOf<T>(name: string, work: (key: string) => T): T {
  const [, workspaceId, key] = /^([0-9a-f-]{36})\/(.+)$/.exec(name) ?? [];
  if (!workspaceId || !key) throw new Error(`${name} is not the name of a workspace's file.`);
  return runAsSystem(workspaceId, 'backup', () => work(key));
}

/** The files that rows name, in a column `file_path`. */
export async function filesNamedIn(session: pg.Client, tables: CatalogTable[]): Promise<string[]> {
  const selects = tables
    .filter(({ names_files, is_exported }) => is_exported && names_files)
    .map(({ name }) => `SELECT workspace_id, file_path FROM ${quoteIdentifiers(name)}`);
  const { rows } = await session.query<{ name: string }>(`
    SELECT workspace_id || '/' || file_path AS name FROM (${selects.join(' UNION ')}) named
    WHERE file_path IS NOT NULL`);
  return rows.map(({ name }) => name);
}

/** Copies the store's files into a backup, each once. A stored file never changes. */
export class FileArchiver {
  readonly names = new Set<string>();

  constructor(
    private readonly store: FileStore,
    private readonly archive: ArchiveWriter,
    private readonly progress: ProgressListener,
  ) {}

  /** Archives the files that are new since the last call. Returns all that the store has now. */
  async archiveNewFiles(session: pg.Client): Promise<string[]> {
    const { rows } = await session.query<{ id: string }>('SELECT id FROM workspaces');
    const stored: string[] = [];
    for (const { id } of rows) {
      const keys = await runAsSystem(id, 'backup', () => withRetries(() => this.store.listKeys()));
      for (const key of keys) stored.push(`${id}/${key}`);
    }
    const fresh = stored.filter((name) => !this.names.has(name));
    const total = this.names.size + fresh.length;
    for (const name of fresh) {
      await this.archiveFile(name);
      this.progress('Files', this.names.size, total);
    }
    return stored;
  }

  private async archiveFile(name: string): Promise<void> {
    // Only the download is retried, because an archive entry cannot be started twice.
    let added: Promise<void> | undefined;
    const add = (path: string): Promise<void> =>
      (added ??= this.archive.addFile(`files/${name}`, path));
    try {
      await inWorkspaceOf(name, (key) =>
        withRetries(() => added ?? this.store.withLocalPath(key, add)),
      );
      this.names.add(name);
    } catch (error) {
      const isGone =
        error instanceof MissingFileError || (error as NodeJS.ErrnoException).code === 'ENOENT';
      if (!isGone) throw error;
    }
  }
}
