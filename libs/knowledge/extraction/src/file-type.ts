import { createReadStream } from 'node:fs';
import { extname } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { isCompoundFile, mainStreamOf } from './office/compound-file.js';
import type { FileType } from './reading.js';

const HEAD_BYTES = 8192;
const SUPPORTED = 'Upload PDF, DOCX, XLSX, CSV, TSV, Markdown, HTML, JSON or text';
const BINARY_TYPES: readonly FileType[] = ['pdf', 'docx', 'xlsx'];

/* eslint-disable no-control-regex -- each needs a byte that no text has there, as letters alone may start one */
const SIGNATURES = [
  /^\x89PNG\r\n/,
  /^GIF8[79]a[^]{0,6}[\0-\x08]/,
  /^\xff\xd8\xff/,
  /^II\*\0/,
  /^RIFF[^]{4}(WAVE|AVI |WEBP)[^]{0,8}\0/,
  /^ID3[\x02-\x04]\0/,
  /^\x7fELF/,
  /^MZ[^]{0,8}\0\0/,
];
/* eslint-enable no-control-regex */

const EXTENSIONS: Record<FileType, string[]> = {
  pdf: ['.pdf'],
  docx: ['.docx', '.docm', '.dotx'],
  xlsx: ['.xlsx', '.xlsm', '.xltx'],
  csv: ['.csv'],
  tsv: ['.tsv', '.tab'],
  markdown: ['.md', '.markdown', '.mdx'],
  html: ['.html', '.htm', '.xhtml'],
  json: ['.json', '.jsonl', '.ndjson'],
  text: ['.txt', '.text', '.log'],
};

export const MEDIA_TYPES: Record<FileType, string> = {
  pdf: 'application/pdf',
  docx: 'application/vnd.openxmlformats-officedocument.wordprocessingml.document',
  xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
  csv: 'text/csv',
  tsv: 'text/tab-separated-values',
  markdown: 'text/markdown',
  html: 'text/html',
  json: 'application/json',
  text: 'text/plain',
};

/** Its message continues "The file": what the file is, and what to do about it. */
export class UnsupportedFileError extends Error {}

/** The type that a file's name claims. */
export function fileTypeFromName(filename: string): FileType | undefined {
  const extension = extname(filename).toLowerCase();
  return (Object.keys(EXTENSIONS) as FileType[]).find((type) =>
    EXTENSIONS[type].includes(extension),
  );
}

function mustConvert(what: string, program: string, type: string): UnsupportedFileError {
  return new UnsupportedFileError(
    `is ${what}. Open it in ${program} or LibreOffice and save it as .${type}, or convert it with: soffice --convert-to ${type} <file>`,
  );
}

async function compoundTypeOf(path: string, filename: string): Promise<FileType> {
  const stream = await mainStreamOf(path);
  // It is accepted, so that it fails as `encrypted`, like a PDF with a password.
  if (stream === 'EncryptedPackage') return fileTypeFromName(filename) === 'xlsx' ? 'xlsx' : 'docx';
  const isWorkbook =
    /\.xls$/i.test(filename) || (stream === 'Workbook' && !/\.doc$/i.test(filename));
  if (isWorkbook) throw mustConvert('an old Excel workbook (.xls)', 'Excel', 'xlsx');
  if (stream === 'WordDocument' || /\.doc$/i.test(filename))
    throw mustConvert('an old Word document (.doc)', 'Word', 'docx');
  throw new UnsupportedFileError('is in an old Office format. Save it as .docx, .xlsx or .pdf');
}

async function archiveTypeOf(path: string, named: FileType | undefined): Promise<FileType> {
  const { OfficePackage } = await import('./office/office-package.js');
  const archive = await OfficePackage.open(path).catch(() => undefined);
  // It is accepted, so that it fails with the cause that the reader finds.
  if (!archive && (named === 'docx' || named === 'xlsx')) return named;
  archive?.close();
  if (archive?.hasFolder('word')) return 'docx';
  if (archive?.hasFolder('xl')) return 'xlsx';
  if (archive?.hasFolder('ppt'))
    throw new UnsupportedFileError('is a presentation. Export it as PDF');
  throw new UnsupportedFileError(`is a ZIP archive, and no DOCX or XLSX file. ${SUPPORTED}`);
}

/** Zeros do not count: UTF-16 is full of them, and exports leave stray ones. */
function isText(head: Buffer): boolean {
  const start = head.toString('latin1');
  if (/^(\xff\xfe|\xfe\xff|\0\0\xfe\xff)/.test(start)) return true;
  if (SIGNATURES.some((signature) => signature.test(start))) return false;
  // In unmarked UTF-16, every other byte of Cyrillic, Greek, Hebrew or Arabic is one control code.
  // eslint-disable-next-line no-control-regex -- control characters are what it looks for
  const controls = start.match(/[\x01-\x08\x0e-\x19\x1c-\x1f]/g) ?? [];
  return controls.length <= head.length / 50 || new Set(controls).size <= 3;
}

function textTypeOf(head: Buffer, filename: string): FileType {
  const start = head
    .toString('latin1')
    .replace(/^[\0\xef\xbb\xbf\xfe\xff]+|\0/g, '')
    .trimStart();
  if (start.startsWith('{\\rtf')) throw mustConvert('in Rich Text Format', 'Word', 'docx');
  const named = fileTypeFromName(filename);
  if (named && !BINARY_TYPES.includes(named)) return named;
  if (/^(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|table)[\s>]/i.test(start)) return 'html';
  // Many programs export a table as text, and call it .xls.
  if (/\.xls$/i.test(filename) && !start.startsWith('<')) return 'csv';
  return /^(\[\s*)?\{\s*"/.test(start) ? 'json' : 'text';
}

async function contentTypeOf(path: string, filename: string): Promise<FileType> {
  const head = await buffer(createReadStream(path, { end: HEAD_BYTES - 1 }));
  const named = fileTypeFromName(filename);
  if (head.length === 0) throw new UnsupportedFileError('is empty');
  // Readers allow some bytes before a PDF's first line, but a text may just mention that line.
  const pdfLine = named === 'pdf' ? /%PDF-/ : /^%PDF-\d\.\d *[\r\n%\d]/;
  if (pdfLine.test(head.toString('latin1', 0, 1024))) return 'pdf';
  if (head.toString('latin1', 0, 4) === 'PK\x03\x04') return archiveTypeOf(path, named);
  if (await isCompoundFile(path)) return compoundTypeOf(path, filename);
  if (isText(head)) return textTypeOf(head, filename);
  throw new UnsupportedFileError(`is of a type that cannot be read. ${SUPPORTED}`);
}

/**
 * Detects the type from the content. The name only tells text formats apart, and must not
 * contradict it.
 */
export async function detectFileType(path: string, filename: string): Promise<FileType> {
  const type = await contentTypeOf(path, filename);
  const named = fileTypeFromName(filename);
  if (named === undefined || named === type) return type;
  throw new UnsupportedFileError(
    `is named ${extname(filename)}, which does not match its content (${type}). Check it, or rename it to ${EXTENSIONS[type][0] ?? ''}`,
  );
}
