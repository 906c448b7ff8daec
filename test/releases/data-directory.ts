import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';

const NOBODY = '65534:65534';
/** These two only name folders of the machine that wrote them. */
const LEFT_OUT = ['postgres.log', 'postmaster.opts'];

/** Brotli's large window finds what Postgres's three databases share. Gzip's does not. */
export function packDataDirectory(folder, archive) {
  const flags = [...LEFT_OUT.map((name) => `--exclude=${name}`), '--numeric-owner'];
  const tar = execFileSync('tar', ['-c', ...flags, '-C', folder, '.'], { maxBuffer: 2 ** 30 });
  const params = { [constants.BROTLI_PARAM_QUALITY]: 9, [constants.BROTLI_PARAM_LGWIN]: 24 };
  writeFileSync(archive, brotliCompressSync(tar, { params }));
}

export function unpackDataDirectory(archive, folder) {
  const input = brotliDecompressSync(readFileSync(archive));
  execFileSync('tar', ['-x', '--no-same-owner', '-C', folder], { input });
  // Under root, Galley runs Postgres as the account that owns its folder.
  if (process.getuid?.() === 0) execFileSync('chown', ['-R', NOBODY, join(folder, 'postgres')]);
}

/** The superuser's URL of the embedded Postgres that is running on the folder. */
export function embeddedUrlOf(folder) {
  const read = (name) => readFileSync(join(folder, name), 'utf8');
  const port = read('postgres/postmaster.pid').split('\n')[3];
  return `postgres://galley:${read('database.key').trim()}@127.0.0.1:${port}/postgres`;
}
