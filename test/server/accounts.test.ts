import { execFileSync } from 'node:child_process';
import { chownSync, cpSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { curlLineOf, paste } from '../support/banner.js';
import { Galley, SYSTEM_PATH } from '../support/galley.js';

// Run by anyone else, starting.test.ts is that test.
it.runIf(process.getuid?.() === 0)(
  'works for an ordinary user, and for root in a private folder',
  async () => {
    const home = mkdtempSync(join(tmpdir(), 'galley home '));
    onTestFinished(() => rmSync(home, { recursive: true, force: true }));
    for (const part of ['bin', 'dist', 'seeds', 'package.json']) {
      cpSync(part, join(home, part), { recursive: true });
    }
    execFileSync('sh', [
      '-c',
      'cp -alH node_modules "$0/" 2>/dev/null || cp -aH node_modules "$0/"',
      home,
    ]);

    for (const uid of [0, 65534]) {
      chownSync(home, uid, uid);
      const options = { bin: join(home, 'bin/galley.js'), cwd: home, uid, gid: uid };
      const env = { GALLEY_DATA_DIR: `data-${uid}`, PATH: SYSTEM_PATH };
      const galley = await new Galley(env, options).start();
      const { status } = paste(curlLineOf(galley));
      await galley.stop();
      expect(status).toBe('completed');
      expect(statSync(home).mode & 0o777).toBe(0o700);
    }
  },
);
