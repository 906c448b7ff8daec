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
  'pptx',
  'odt',
  'ods',
  'odp',
  'doc',
  'xls',
  'rtf',
  'epub',
  'eml',
  'msg',
  'xml',
  'png',
  'jpeg',
  'webp',
  'tiff',
] as const;

export type FileType = (typeof FILE_TYPES)[number];

/** Raise it when a change gives files a better text, so that older ones can be read again. */
export const READER_VERSION = 2;

/** A stretch of a document. The texts of its blocks, one after another, are its whole content. */
export interface Block {
  /** With the white space that follows it. */
  readonly text: string;
  readonly heading?: { readonly level: number; readonly title: string };
  /** A table's row, a record or a piece of code: it stays in one chunk if it can. */
  readonly whole?: boolean;
  /** What a chunk that starts here has to repeat to make sense, such as a table's column names. */
  readonly lead?: string;
  /** It has its `lead` in its own text, so a chunk that starts here repeats nothing. */
  readonly opensTable?: boolean;
  readonly page?: number;
}

export type Blocks = Iterable<Block> | AsyncIterable<Block>;

export interface OcrOptions {
  /** Tesseract's codes, such as `eng`. */
  readonly languages: readonly string[];
  /** Where the data of languages other than English is. */
  readonly folder?: string;
  /** The most pages of one file to read, with those of its attachments. 0 turns OCR off. */
  readonly maxPages: number;
}

export interface ReadRequest {
  readonly path: string;
  /** The content of an attachment. `path` is then that of the outermost file. */
  readonly bytes?: Buffer;
  /** How deep an attachment lies, and the outermost file's report, which counts them all. */
  readonly nesting?: { readonly depth: number; readonly counter: ReadReport };
  /** With `deferred`, a file that needs OCR fails with `needs_ocr`. */
  readonly ocr?: OcrOptions | 'deferred';
  /** The time that reading may take, in place of the usual limit. */
  readonly seconds?: number;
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
  /** How many pages were read by OCR. */
  ocrPages: number;
  attachmentCount?: number;
  readonly warnings: string[];
}

/** What a format's reader is given. A file may hold others, of any format. */
export interface FormatRequest extends ReadRequest {
  readonly readAttachment: (file: ReadRequest, report: ReadReport) => AsyncIterable<Block>;
}

export type FormatReader = (file: FormatRequest, report: ReadReport) => Promise<Blocks> | Blocks;

export type FailureCode =
  'unsupported' | 'no_text' | 'encrypted' | 'corrupt' | 'too_large' | 'timeout' | 'needs_ocr';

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
  const plain = title.replace(/\[([^[\]]*)\]\([^\s)]*\)/g, '$1');
  return { ...paragraph(title), heading: { level: Math.min(level, 6), title: plain } };
}

export function oneLine(text: string): string {
  return text.replace(/\s+/g, ' ').trim();
}

/** At most that many UTF-16 units of the text, and never half a character. */
export function truncate(text: string, length: number): string {
  return text.length > length ? text.slice(0, length).replace(/[\ud800-\udbff]$/, '') : text;
}
