// Installs and builds when either is out of date, so that `npm start` and `npm test` need no set-up.
// It runs before anything is installed and so may import only Node's own modules.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildConsole } from './build-console.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const COMPILER = 'node_modules/typescript/bin/tsc';
const INSTALLED = 'node_modules/.package-lock.json';
const BUILT = 'dist/.sources';

function run(what, command, args, options) {
  console.error(`${what}…`);
  const { status } = spawnSync(command, args, { stdio: ['ignore', 2, 2], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

function isInstalled() {
  if (!existsSync(INSTALLED) || !existsSync(COMPILER)) return false;
  const packagesIn = (file) => JSON.parse(readFileSync(file, 'utf8')).packages;
  const present = packagesIn(INSTALLED);
  return Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional }]) => !path || optional || present[path]?.version === version,
  );
}

function fingerprintOfSources() {
  const { include } = JSON.parse(readFileSync('tsconfig.json', 'utf8'));
  const sources = include
    .flatMap((dir) => readdirSync(dir, { recursive: true }).map((file) => join(dir, file)))
    .filter((file) => file.endsWith('.ts') && !file.endsWith('.test.ts'));
  const hash = createHash('sha256');
  for (const file of ['tsconfig.json', ...sources.sort()]) {
    hash.update(`${file}:${statSync(file).size}:`).update(readFileSync(file));
  }
  return hash.digest('hex');
}

// npm asks for this after every install, and it is how an install from a git URL gets built.
const isAfterInstall = process.argv.includes('--if-unbuilt');
if (isAfterInstall && (existsSync('dist') || !existsSync(COMPILER))) process.exit(0);

if (!isAfterInstall && !isInstalled()) {
  run('Installing dependencies', 'npm', ['ci', '--include=dev'], {
    shell: process.platform === 'win32',
  });
}

const fingerprint = fingerprintOfSources();
const isBuilt = existsSync(BUILT) && readFileSync(BUILT, 'utf8') === fingerprint;
if (!isBuilt || process.argv.includes('--rebuild')) {
  // From nothing, because the compiler leaves the output of deleted sources behind.
  for (const entry of existsSync('dist') ? readdirSync('dist') : []) {
    if (entry !== 'console') rmSync(join('dist', entry), { recursive: true });
  }
  run('Building', process.execPath, [COMPILER]);
  writeFileSync(BUILT, fingerprint);
}
await buildConsole();
