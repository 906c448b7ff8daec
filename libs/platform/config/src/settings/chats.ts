import type { Environment } from '../environment.js';

export interface ChatSettings {
  readonly maxFileBytes: number;
  /** In one chat. */
  readonly maxFiles: number;
  /** Of one file's text. The rest is not indexed. */
  readonly maxFileCharacters: number;
}

export function readChats(env: Environment): ChatSettings {
  return {
    maxFileBytes: (env.integer('GALLEY_CHAT_FILE_MB', 1, 2000) ?? 200) * 2 ** 20,
    maxFiles: env.integer('GALLEY_CHAT_FILES', 1, 1000) ?? 50,
    maxFileCharacters: env.integer('GALLEY_CHAT_FILE_CHARACTERS', 1000, 100_000_000) ?? 500_000,
  };
}
