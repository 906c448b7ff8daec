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
