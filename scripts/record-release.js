// Builds a commit, and records its interface and a data set in test/releases/recorded/<commit>.
// Usage: npm run record-release -- <commit>
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const run = (command, args, options) =>
  execFileSync(command, args, { stdio: 'inherit', ...options });

const [ref] = process.argv.slice(2);
if (!ref) {
  console.error('Name the commit: npm run record-release -- <commit>');
  process.exit(1);
}
const commit = String(run('git', ['rev-parse', '--short=7', ref], { stdio: 'pipe' })).trim();
if (existsSync(`test/releases/recorded/${commit}`)) {
  console.error(`${commit} is already recorded, and a recording must never change.`);
  process.exit(1);
}

const checkout = mkdtempSync(join(tmpdir(), 'galley-release-'));
try {
  run('git', ['clone', '--quiet', '--no-checkout', '.', checkout]);
  run('git', ['checkout', '--quiet', commit], { cwd: checkout });
  run('npm', ['run', 'build'], { cwd: checkout });
  run('npx', ['vitest', 'run', '--mode', 'record'], {
    env: { ...process.env, RELEASE_COMMIT: commit, RELEASE_CHECKOUT: checkout },
  });
} finally {
  rmSync(checkout, { recursive: true, force: true });
}
