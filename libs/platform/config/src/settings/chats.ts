import type { EnvironmentReader } from '../environment-reader.js';

export interface ChatSettings {
  readonly maxFileBytes: number;
  /** The most files in one chat. */
  readonly maxFiles: number;
  /** The most characters of one file that are indexed. */
  readonly maxFileCharacters: number;
}

export function readChats(env: EnvironmentReader): ChatSettings {
  return {
    maxFileBytes: (env.readInteger('GALLEY_CHAT_FILE_MB', 1, 2000) ?? 200) * 2 ** 20,
    maxFiles: env.readInteger('GALLEY_CHAT_FILES', 1, 1000) ?? 50,
    maxFileCharacters: env.readInteger('GALLEY_CHAT_FILE_CHARACTERS', 1000, 100_000_000) ?? 500_000,
  };
}
