export const FILE_TYPES = [
  'pdf',
  'docx',
  'xlsx',
  'csv',
  'tsv',
  'markdown',
  'html',
  'json',
  'text',
] as const;

export type FileType = (typeof FILE_TYPES)[number];

/** A stretch of a document. The texts of its blocks, one after another, are its whole content. */
export interface Block {
  /** With the white space that follows it. */
  readonly text: string;
  readonly heading?: { readonly level: number; readonly title: string };
  /** A table's row, a record or a piece of code: it stays in one chunk if it can. */
  readonly whole?: boolean;
  /** What a chunk that starts here has to repeat to make sense, such as a table's column names. */
  readonly lead?: string;
  readonly page?: number;
}

export type Blocks = Iterable<Block> | AsyncIterable<Block>;

export interface ReadRequest {
  readonly path: string;
  readonly type: FileType;
  /** The encoding that the uploader named, in place of detection. */
  readonly encoding: string | null;
}

/** What a format's reader reports as it goes through a file. */
export interface ReadReport {
  /** From 0 to 1. */
  progress: number;
  encoding: string | null;
  pageCount: number | null;
  readonly warnings: string[];
}

export type FormatReader = (file: ReadRequest, report: ReadReport) => Promise<Blocks> | Blocks;

export type FailureCode =
  'unsupported' | 'no_text' | 'encrypted' | 'corrupt' | 'too_large' | 'timeout';

/** The file is at fault. The message is for whoever uploaded it. */
export class UnreadableFileError extends Error {
  constructor(
    readonly code: FailureCode,
    message: string,
  ) {
    super(message);
  }
}

export function passwordProtected(): UnreadableFileError {
  const message = 'The file is encrypted with a password. Save a copy without it, and upload that.';
  return new UnreadableFileError('encrypted', message);
}

export function paragraph(text: string): Block {
  return { text: `${text}\n\n` };
}

export function heading(level: number, title: string): Block {
  return { ...paragraph(title), heading: { level: Math.min(level, 6), title } };
}

export function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

/** At most that many UTF-16 units of the text, and never half a character. */
export function truncate(text: string, length: number): string {
  return text.length > length ? text.slice(0, length).replace(/[\ud800-\udbff]$/, '') : text;
}
