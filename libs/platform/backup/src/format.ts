/**
 * A backup is a gzipped tar of, in this order: `backup.json`, `files/<workspace>/<key>`,
 * `contents.json`, and `tables/<name>/<number>`, each some whole rows in the text form of `COPY`.
 */
export const FORMAT = 1;
export const HEADER = 'backup.json';
export const CONTENTS = 'contents.json';

/** What can be checked before anything is restored. */
export interface BackupHeader {
  readonly format: number;
  readonly galley_version: string;
  readonly created_at: string;
  readonly migrations: readonly string[];
  /** A value that decrypts only with the key that the backup's secrets are encrypted with. */
  readonly secret_key_check: string | null;
}

export interface BackupContents {
  readonly tables: readonly { name: string; columns: string[]; rows: number }[];
  readonly sequences: readonly { name: string; value: string }[];
  /** In the archive, but deleted before the database was read. */
  readonly deleted_files: readonly string[];
}

export interface Totals {
  readonly tables: number;
  readonly rows: number;
  readonly files: number;
}

/** Receives the progress of one part of the work. */
export type ProgressListener = (part: string, done: number, total?: number) => void;

/** So that values are written in a form that every server reads back the same, however long it takes. */
export const SESSION_SETTINGS = `
  SET DateStyle = ISO; SET IntervalStyle = postgres; SET extra_float_digits = 3;
  SET statement_timeout = 0; SET idle_in_transaction_session_timeout = 0`;
