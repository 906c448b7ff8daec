import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';

const NOBODY = 65_534;

export interface UnixAccount {
  readonly uid: number;
  readonly gid: number;
}

/** Postgres refuses to run as root, so under root it gets another account. Otherwise undefined. */
export function postgresAccountFor(cluster: string): UnixAccount | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const owner = statSync(cluster, { throwIfNoEntry: false });
  if (owner && owner.uid !== 0) return { uid: owner.uid, gid: owner.gid };
  const idOf = (flag: string): number =>
    Number(spawnSync('id', [flag, 'postgres'], { encoding: 'utf8' }).stdout) || NOBODY;
  return { uid: idOf('-u'), gid: idOf('-g') };
}
