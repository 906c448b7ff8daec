import { mkdirSync } from 'node:fs';
import { StartupError } from '#platform/config';

export function prepareDataDir(path: string): void {
  try {
    mkdirSync(path, { recursive: true, mode: 0o700 });
  } catch (cause) {
    const { code = '' } = cause as NodeJS.ErrnoException;
    throw new StartupError(
      `Cannot make the folder ${path} (${code}). Set GALLEY_DATA_DIR to another.`,
    );
  }
}
