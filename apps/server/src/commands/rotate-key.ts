import { copyFileSync, existsSync, readFileSync, renameSync } from 'node:fs';
import { rotateSecretKey } from '#platform/backup';
import { type Config, StartupError } from '#platform/config';
import { canDecryptKeyCheck, readKeyCheck } from '#platform/database';
import { newToken, SecretBox, writeKeyFile } from '#platform/secrets';
import { showProgress } from './progress.js';
import { type OpenedDatabase, withDatabase } from './with-database.js';

async function isInUse(key: string, { connections }: OpenedDatabase): Promise<boolean> {
  return canDecryptKeyCheck(new SecretBox(key), (await readKeyCheck(connections)) ?? '');
}

/**
 * Safe to repeat after a crash. `keep` is called after all checks, and before anything is
 * encrypted.
 */
async function rotateTo(key: string, opened: OpenedDatabase, keep?: () => void): Promise<void> {
  const { connections, keys } = opened;
  if (key === keys.secretKey)
    throw new StartupError('The new key is the present one. Make another.');
  if ((await connections.migrations.listAppliedNames()).length === 0) {
    throw new StartupError('Galley has never used this database.');
  }
  if (await isInUse(key, opened)) {
    keep?.();
    console.log('The secrets are encrypted with the new key already.');
    return;
  }
  const [from, to] = [new SecretBox(keys.secretKey), new SecretBox(key)];
  const count = await rotateSecretKey(connections, { from, to }, showProgress, keep);
  console.log(`Encrypted ${count} secrets with the new key.`);
}

/** Writes the new key to disk before anything is encrypted with it. */
async function rotateKeyFile(given: string | undefined, opened: OpenedDatabase): Promise<void> {
  const path = opened.keys.keyFilePath('secret');
  const [next, old] = [
    `${path}.new`,
    `${path}.until-${new Date().toISOString().replace(/\D/g, '')}`,
  ];
  const left = existsSync(next) ? readFileSync(next, 'utf8').trim() : '';
  // A key left by an earlier rotation is used only if the secrets are already encrypted with it.
  const isUnfinished =
    left !== '' && left !== opened.keys.secretKey && (await isInUse(left, opened));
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
