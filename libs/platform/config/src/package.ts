import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

function findPackageRoot(folder: string): string {
  return existsSync(join(folder, 'package.json')) ? folder : findPackageRoot(dirname(folder));
}

const ROOT = findPackageRoot(dirname(fileURLToPath(import.meta.url)));

/** The path of a file that ships with Galley, whatever the working directory. */
export function packagePath(...segments: string[]): string {
  return join(ROOT, ...segments);
}

const manifest = JSON.parse(readFileSync(packagePath('package.json'), 'utf8')) as {
  version: string;
};

export const VERSION = manifest.version;
