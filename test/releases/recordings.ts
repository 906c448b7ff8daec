import { hash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const RECORDED = fileURLToPath(new URL('recorded', import.meta.url));

/** One for each release that `npm run record-release` has recorded. */
export function recordings() {
  return readdirSync(RECORDED).map((commit) => {
    const pathOf = (file) => join(RECORDED, commit, file);
    return { commit, pathOf, read: (file) => JSON.parse(readFileSync(pathOf(file), 'utf8')) };
  });
}

/** The SHA-256 of each migration's source, by its file name. */
export function migrationsOf(checkout) {
  const folder = join(checkout, 'migrations');
  const sourceOf = (file) => readFileSync(join(folder, file), 'utf8').replaceAll('\r', '');
  return Object.fromEntries(
    readdirSync(folder).map((file) => [file, hash('sha256', sourceOf(file))]),
  );
}
