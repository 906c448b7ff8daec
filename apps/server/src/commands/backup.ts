import { access } from 'node:fs/promises';
import type pg from 'pg';
import { FORGET_S3_VECTORS } from '#knowledge/retrieval';
import { backUp, restore } from '#platform/backup';
import { type Config, StartupError } from '#platform/config';
import { SecretBox } from '#platform/secrets';
import { FileStore } from '#platform/storage';
import { showProgress } from './progress.js';
import { withDatabase } from './with-database.js';

const NAMES_SHOWN = 10;

export async function backupCommand(config: Config, path: string): Promise<void> {
  const { rows, tables, files, missing } = await withDatabase(config, 'refuse', (opened) =>
    backUp(path, { ...opened, files: new FileStore(config, opened.logger) }, showProgress),
  );
  console.log(`Backed up ${rows} rows of ${tables} tables, and ${files} files, to ${path}.`);
  console.log('A restore also needs the secret key (GALLEY_SECRET_KEY, or secret.key).');
  if (missing.length === 0) return;
  throw new StartupError(
    `The backup lacks ${missing.length} files that the store does not have: ${missing.slice(0, NAMES_SHOWN).join(', ')}. Check that GALLEY_DATA_DIR and the storage settings are the server's.`,
  );
}

export async function restoreCommand(config: Config, path: string): Promise<void> {
  await access(path).catch(() => {
    throw new StartupError(`There is no file ${path}.`);
  });
  let toEmbed = 0;
  const amend = async (session: pg.Client): Promise<void> => {
    toEmbed = (await session.query(FORGET_S3_VECTORS)).rowCount ?? 0;
  };
  const { rows, tables, files } = await withDatabase(config, 'create', (opened) => {
    const store = new FileStore(config, opened.logger);
    const secrets = new SecretBox(opened.keys.secretKey);
    return restore(path, { ...opened, files: store, secrets, amend }, showProgress);
  });
  if (toEmbed > 0)
    console.log(
      `${toEmbed} documents had their vectors in S3 Vectors, and will be embedded again.`,
    );
  console.log(`Restored ${rows} rows of ${tables} tables, and ${files} files. Now: galley start`);
}
