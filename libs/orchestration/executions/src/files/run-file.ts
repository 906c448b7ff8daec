import { createHash } from 'node:crypto';

export const MAX_RUN_FILES = 20;

const FILE_ID = /^file-[\da-f]{32}$/;
const MEDIA_TYPE = /^[\w!#$&^.+-]{1,100}\/[\w!#$&^.+-]{1,100}$/;
const MAX_NAME_CHARACTERS = 255;

/** How a file appears in a run's input. */
export interface RunFile {
  readonly file_id: string;
  readonly name: string;
  readonly content_type: string;
  readonly size: number;
}

/** A file that is about to be stored with its run. */
export interface NewRunFile {
  readonly reference: RunFile;
  readonly content: Buffer;
}

export function isFileId(value: unknown): value is string {
  return typeof value === 'string' && FILE_ID.test(value);
}

/**
 * `seed` names the delivery and the file's place in it. The same seed and content give the same id,
 * so that a redelivery has the same input as the first.
 */
export function createRunFile(
  seed: string,
  upload: { readonly name: string; readonly contentType: string; readonly content: Buffer },
): NewRunFile {
  const { contentType, content } = upload;
  const name =
    upload.name
      .replace(/\p{Cc}/gu, '')
      // The end has the extension, which tells text formats apart.
      .slice(-MAX_NAME_CHARACTERS)
      .toWellFormed() || 'file';
  const content_type = MEDIA_TYPE.test(contentType) ? contentType : 'application/octet-stream';
  const hash = createHash('sha256').update(JSON.stringify([seed, name, content_type]));
  const file_id = `file-${hash.update(content).digest('hex').slice(0, 32)}`;
  return { reference: { file_id, name, content_type, size: content.length }, content };
}
