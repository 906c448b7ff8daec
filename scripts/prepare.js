// Installs and builds when either is out of date, so that `npm start` and `npm test` need no set-up.
// It runs before anything is installed and so may import only Node's own modules.
import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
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

/** `npm start` leaves out the workspace `tooling`: what only tests, benchmarks and checks need. */
const needsTooling = !process.argv.includes('--without-tooling');

function isInstalled() {
  if (!existsSync(INSTALLED) || !existsSync(COMPILER)) return false;
  const packagesIn = (file) => JSON.parse(readFileSync(file, 'utf8')).packages;
  const [wanted, present] = ['package-lock.json', INSTALLED].map(packagesIn);
  const { dependencies, devDependencies } = wanted[''];
  const required = needsTooling
    ? Object.keys(wanted).filter((path) => path && !wanted[path].optional)
    : Object.keys({ ...dependencies, ...devDependencies }).map((name) => `node_modules/${name}`);
  return (
    required.every((path) => path in present) &&
    Object.entries(present).every(
      ([path, { version }]) => !wanted[path] || wanted[path].version === version,
    )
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
  const scope = needsTooling ? [] : ['--workspaces=false'];
  run(
    'Installing dependencies',
    'npm',
    ['ci', '--include=dev', '--no-audit', '--no-fund', ...scope],
    {
      shell: process.platform === 'win32',
    },
  );
}

async function buildServer() {
  const fingerprint = fingerprintOfSources();
  const isBuilt = existsSync(BUILT) && readFileSync(BUILT, 'utf8') === fingerprint;
  if (isBuilt && !process.argv.includes('--rebuild')) return;
  // From nothing, because the compiler leaves the output of deleted sources behind.
  for (const entry of existsSync('dist') ? readdirSync('dist') : []) {
    if (entry !== 'console') rmSync(join('dist', entry), { recursive: true });
  }
  console.error('Building…');
  // Checking types doubles the time of a build, and `npm run typecheck` does it.
  const compiler = spawn(process.execPath, [COMPILER, '--noCheck'], { stdio: ['ignore', 2, 2] });
  const [status] = await once(compiler, 'exit');
  if (status !== 0) process.exit(status ?? 1);
  writeFileSync(BUILT, fingerprint);
}

await Promise.all([buildServer(), buildConsole()]);
