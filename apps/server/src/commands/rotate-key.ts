import { copyFileSync, existsSync, readFileSync, renameSync } from 'node:fs';
import { rotateSecretKey } from '#platform/backup';
import { type Config, StartupError } from '#platform/config';
import { opensKeyCheck, storedKeyCheck } from '#platform/database';
import { newToken, SecretBox, writeKeyFile } from '#platform/secrets';
import { showProgress } from './progress.js';
import { type Opened, withDatabase } from './with-database.js';

async function isInUse(key: string, { connections }: Opened): Promise<boolean> {
  return opensKeyCheck(new SecretBox(key), (await storedKeyCheck(connections)) ?? '');
}

/**
 * Can be repeated after a crash: what has the new key already is left alone. `keep` is called past
 * every refusal, and before anything is sealed.
 */
async function rotateTo(key: string, opened: Opened, keep?: () => void): Promise<void> {
  const { connections, keys } = opened;
  if (key === keys.secret) throw new StartupError('The new key is the present one. Make another.');
  if ((await connections.migrations.applied()).length === 0) {
    throw new StartupError('Galley has never used this database.');
  }
  if (await isInUse(key, opened)) {
    keep?.();
    console.log('The secrets are encrypted with the new key already.');
    return;
  }
  const [from, to] = [new SecretBox(keys.secret), new SecretBox(key)];
  const count = await rotateSecretKey(connections, { from, to }, showProgress, keep);
  console.log(`Encrypted ${count} secrets with the new key.`);
}

/** The new key is on the disk before anything is sealed with it. */
async function rotateKeyFile(given: string | undefined, opened: Opened): Promise<void> {
  const path = opened.keys.pathOf('secret');
  const [next, old] = [
    `${path}.new`,
    `${path}.until-${new Date().toISOString().replace(/\D/g, '')}`,
  ];
  const left = existsSync(next) ? readFileSync(next, 'utf8').trim() : '';
  // What an earlier rotation left counts only if it got as far as to seal the secrets with it.
  const isUnfinished = left !== '' && left !== opened.keys.secret && (await isInUse(left, opened));
  const key = isUnfinished ? left : (given ?? newToken('galley_secret'));
  if (given !== undefined && key !== given) {
    throw new StartupError(
      `An earlier rotation left ${next}. Finish it without GALLEY_NEW_SECRET_KEY.`,
    );
  }
  await rotateTo(key, opened, () => writeKeyFile(next, key, 'replace'));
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
