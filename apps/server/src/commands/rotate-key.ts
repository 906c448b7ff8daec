import { copyFileSync, readFileSync, renameSync } from 'node:fs';
import { rotateSecretKey } from '#backup';
import { type Config, StartupError } from '#config';
import { newToken, SecretBox, writeKeyFile } from '#secrets';
import { opensKeyCheck, storedKeyCheck } from '#workspaces';
import { showProgress } from './progress.js';
import { type Opened, withDatabase } from './with-database.js';

/** Can be repeated after a crash: what has the new key already is left alone. */
async function rotateTo(key: string, { connections, keys }: Opened): Promise<void> {
  if (key === keys.secret) throw new StartupError('The new key is the present one. Make another.');
  if ((await connections.migrations.applied()).length === 0) {
    throw new StartupError('Galley has never used this database.');
  }
  const to = new SecretBox(key);
  if (opensKeyCheck(to, (await storedKeyCheck(connections)) ?? '')) {
    console.log('The secrets are encrypted with the new key already.');
    return;
  }
  const from = new SecretBox(keys.secret);
  const count = await rotateSecretKey(connections, { from, to }, showProgress);
  console.log(`Encrypted ${count} secrets with the new key.`);
}

/** The new key is on the disk before anything is sealed with it. */
async function rotateKeyFile(given: string | undefined, opened: Opened): Promise<void> {
  const path = opened.keys.pathOf('secret');
  const [next, old] = [
    `${path}.new`,
    `${path}.until-${new Date().toISOString().replace(/\D/g, '')}`,
  ];
  writeKeyFile(next, given ?? newToken('galley_secret'), 'keep');
  const key = readFileSync(next, 'utf8').trim();
  if (given !== undefined && key !== given) {
    throw new StartupError(
      `An earlier rotation left ${next}. Finish it without GALLEY_NEW_SECRET_KEY.`,
    );
  }
  await rotateTo(key, opened);
  copyFileSync(path, old);
  renameSync(next, path);
  console.log(`It is in ${path}. Earlier backups need the old key, which is in ${old}.`);
}

export async function rotateKey(config: Config): Promise<void> {
  const { secretKey, newSecretKey } = config.access;
  if (secretKey === undefined && config.database.url === undefined) {
    return withDatabase(config, 'refuse', (opened) => rotateKeyFile(newSecretKey, opened));
  }
  if (newSecretKey === undefined) {
    throw new StartupError('Set GALLEY_NEW_SECRET_KEY. Make one with: openssl rand -hex 32');
  }
  await withDatabase(config, 'refuse', (opened) => rotateTo(newSecretKey, opened));
  console.log('Now make it GALLEY_SECRET_KEY everywhere. Earlier backups need the old key.');
}
