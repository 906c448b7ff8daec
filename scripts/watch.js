// Watch mode: recompiles on every save, and restarts Galley after each compilation without errors.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createInterface } from 'node:readline';

// `dist` is about to differ from what prepare.js last built.
rmSync('dist/.sources', { force: true });

const compiler = spawn(
  process.execPath,
  ['node_modules/typescript/bin/tsc', '--watch', '--preserveWatchOutput', '--locale', 'en'],
  { stdio: ['ignore', 'pipe', 'inherit'] },
);
let galley;

async function stopGalley() {
  if (!galley || galley.exitCode !== null || galley.signalCode !== null) return;
  galley.kill('SIGTERM');
  await once(galley, 'exit');
}

for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => compiler.kill());

for await (const line of createInterface(compiler.stdout)) {
  if (line) console.error(line);
  if (!line.includes('Found 0 errors')) continue;
  await stopGalley();
  galley = spawn(process.execPath, ['--enable-source-maps', 'bin/galley.js', 'start'], {
    stdio: 'inherit',
  });
}
await stopGalley();
