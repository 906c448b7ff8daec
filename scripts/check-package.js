// Installs Galley into empty folders, from its tarball and from its git repository's last commit,
// and runs the starter recipe in each. It needs the package registry.
import { execFileSync, execSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const ROOT = new URL('..', import.meta.url);
const STEP_MILLISECONDS = 600_000;
const scratch = mkdtempSync(join(tmpdir(), 'galley-package-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

function npm(cwd, ...args) {
  const stdio = ['ignore', 'pipe', 'inherit'];
  return execFileSync('npm', args, { cwd, stdio, encoding: 'utf8', timeout: STEP_MILLISECONDS });
}

async function check(name, source) {
  const cwd = join(scratch, name);
  mkdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{}');
  // As a user's npm is set. `npm run` would hand down this project's own strictness.
  npm(cwd, 'install', '--no-engine-strict', '--no-audit', '--no-fund', '--prefer-offline', source);

  // In a group of its own, because npx does not pass signals on through its shell.
  const galley = spawn('npx', ['--no', 'galley', 'start'], {
    cwd,
    env: { PATH: process.env.PATH, HOME: process.env.HOME, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
    detached: true,
  });
  const closed = once(galley, 'close');
  const stop = () => galley.exitCode === null && process.kill(-galley.pid, 'SIGTERM');
  const limit = setTimeout(stop, STEP_MILLISECONDS);
  let run;
  try {
    for await (const line of createInterface(galley.stdout)) {
      if (!line.trim().startsWith('curl ')) continue;
      run = JSON.parse(execSync(line, { encoding: 'utf8' }));
      break;
    }
  } finally {
    clearTimeout(limit);
    galley.stdout.resume();
    stop();
    await closed;
  }
  if (run?.status !== 'completed') throw new Error(`From ${name}: ${JSON.stringify(run)}`);
  console.log(`Installed from ${name}, it ran the starter recipe.`);
}

const [packed] = JSON.parse(
  npm(fileURLToPath(ROOT), 'pack', '--json', '--pack-destination', scratch),
);
const strays = packed.files.filter(({ path }) => /\.(ts|map)$|^(test|bench|\.)/.test(path));
if (strays.length > 0) throw new Error(`The package holds ${strays.map(({ path }) => path)}`);
if (!packed.files.some(({ path }) => path === 'dist/console/index.html')) {
  throw new Error('The package lacks the console.');
}
console.log(`The package has ${packed.entryCount} files, in ${Math.round(packed.size / 1000)} kB.`);
await check('tarball', join(scratch, packed.filename));
await check('git', `git+${ROOT.href}`);
