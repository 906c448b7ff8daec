// Builds the console into dist/console, unless what it is made from has not changed.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const SOURCES = 'apps/console';
const BUILT = 'dist/console/.sources';

export async function buildConsole() {
  const sources = readdirSync(SOURCES, { recursive: true })
    .filter((file) => /\.(tsx?|js|css|html|svg)$/.test(file) && !file.includes('node_modules'))
    .map((file) => join(SOURCES, file));
  const hash = createHash('sha256');
  for (const file of ['package-lock.json', ...sources.sort()]) {
    hash.update(`${file}:`).update(readFileSync(file));
  }
  const fingerprint = hash.digest('hex');
  if (existsSync(BUILT) && readFileSync(BUILT, 'utf8') === fingerprint) return;
  console.error('Building the console…');
  // Under any other value the bundle would hold React's slow development build.
  process.env.NODE_ENV = 'production';
  const { build } = await import('vite');
  await build({ root: SOURCES, logLevel: 'warn' });
  writeFileSync(BUILT, fingerprint);
}
