import { execFile } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ApiError } from '#platform/http';

const GIT_MILLISECONDS = 120_000;
const MAX_OUTPUT_BYTES = 32 * 1024 * 1024;

export interface GitFile {
  readonly path: string;
  readonly size: number;
  read(): Promise<Buffer>;
}

export function withoutCredentials(text: string): string {
  return text.replace(/(:\/\/)[^/@\s]*@/g, '$1');
}

async function git(...args: string[]): Promise<Buffer> {
  try {
    const { stdout } = await promisify(execFile)('git', args, {
      encoding: 'buffer',
      timeout: GIT_MILLISECONDS,
      maxBuffer: MAX_OUTPUT_BYTES,
      env: { ...process.env, GIT_TERMINAL_PROMPT: '0', GIT_ALLOW_PROTOCOL: 'https:http:ssh:file' },
    });
    return stdout;
  } catch (error) {
    const { code, stderr } = error as { code?: unknown; stderr?: Buffer };
    if (code === 'ENOENT') {
      throw new ApiError('invalid_state', 'Importing skills needs git. Install it on the server.');
    }
    const said = /^fatal: (.*)$/m.exec(String(stderr))?.[1] ?? 'it took too long, or is too large';
    const message = `The repository could not be read: ${withoutCredentials(said)}`;
    throw new ApiError('invalid_request', message, { param: 'git_url' });
  }
}

/**
 * Passes `use` the regular files of one commit. Nothing is checked out, so no symlink is followed.
 */
export async function withGitSnapshot<T>(
  url: string,
  ref: string | undefined,
  use: (files: GitFile[], commit: string) => Promise<T>,
): Promise<T> {
  const folder = await mkdtemp(join(tmpdir(), 'galley-skills-'));
  const inClone = (...args: string[]): Promise<Buffer> => git(`--git-dir=${folder}`, ...args);
  try {
    const branch = ref === undefined ? [] : [`--branch=${ref}`];
    await git(
      'clone',
      '--bare',
      '--quiet',
      '--no-local',
      '--depth=1',
      ...branch,
      '--',
      url,
      folder,
    );
    const commit = String(await inClone('rev-parse', '--verify', 'HEAD')).trim();
    const entries = String(await inClone('ls-tree', '-r', '-l', '-z', commit)).split('\0');
    const files = entries.flatMap((entry) => {
      const [, object = '', size, path] = /^100\d{3} blob (\w+) +(\d+)\t(.+)$/s.exec(entry) ?? [];
      return path
        ? [{ path, size: Number(size), read: () => inClone('cat-file', 'blob', object) }]
        : [];
    });
    return await use(files, commit);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
