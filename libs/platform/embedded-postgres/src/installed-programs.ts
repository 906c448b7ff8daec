import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { delimiter, dirname, isAbsolute, join } from 'node:path';
import type { UnixAccount } from './unix-account.js';

/** A data directory belongs to one major version, so no other will do. */
const MAJOR = 18;
const DEBIAN_FOLDER = `/usr/lib/postgresql/${MAJOR}/bin`;
const ANSWER_MILLISECONDS = 10_000;

/** The folder with `postgres` and `initdb` of a Postgres 18 that this machine has, if any. */
export function findInstalledBinaries(account: UnixAccount | undefined): string | undefined {
  return [...(process.env.PATH ?? '').split(delimiter), DEBIAN_FOLDER]
    .map((folder) => join(folder, 'postgres'))
    .filter((server) => isAbsolute(server) && existsSync(server))
    .map((server) => dirname(realpathSync(server)))
    .find((folder) => existsSync(join(folder, 'initdb')) && isRequiredVersion(folder, account));
}

/** Runs the check as the account that will run Postgres, which may have no access to the folder. */
function isRequiredVersion(folder: string, account: UnixAccount | undefined): boolean {
  const { status, stdout } = spawnSync(join(folder, 'postgres'), ['-V'], {
    encoding: 'utf8',
    env: {},
    timeout: ANSWER_MILLISECONDS,
    ...account,
  });
  // With the dot, because a beta cannot open what a release has written.
  return status === 0 && stdout.includes(`(PostgreSQL) ${MAJOR}.`);
}
