import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { CompoundFile, isCompoundFile } from './office/compound-file.js';
import type { OfficePackage } from './office/office-package.js';
import type { FileType } from './reading.js';
import { headOf, type Source } from './source.js';

const HEAD_BYTES = 8192;
const SUPPORTED =
  'Upload a PDF, an Office or OpenDocument file, an e-mail, a web page, a picture or text';
const TEXT_TYPES: readonly FileType[] = ['csv', 'tsv', 'markdown', 'html', 'json', 'text'];
/** A name with one of these must match the content. Programs give names such as .doc and .xls to anything. */
const STRICT_TYPES: readonly FileType[] = [...TEXT_TYPES, 'pdf', 'docx', 'xlsx'];
const ARCHIVE_TYPES: readonly FileType[] = ['docx', 'xlsx', 'pptx', 'odt', 'ods', 'odp', 'epub'];
const MAIL_HEADER =
  /^(from|to|subject|date|received|return-path|message-id|mime-version|delivered-to):/gim;

/* eslint-disable no-control-regex -- each needs a byte that no text has there, as letters alone may start one */
const IMAGES: readonly [RegExp, FileType][] = [
  [/^\x89PNG\r\n/, 'png'],
  [/^\xff\xd8\xff/, 'jpeg'],
  [/^(II\*\0|MM\0\*)/, 'tiff'],
  [/^RIFF[^]{4}WEBP[^]{0,8}\0/, 'webp'],
];
const REFUSED: readonly [RegExp, string][] = [
  [/^GIF8[79]a[^]{0,6}[\0-\x08]/, 'a GIF picture'],
  [/^BM[^]{4}\0\0\0\0/, 'a BMP picture'],
  [/^\0\0\0[^]ftyp(hei|mif|avif)/, 'a HEIC or AVIF picture'],
  [/^(RIFF[^]{4}(WAVE|AVI )[^]{0,8}\0|ID3[\x02-\x04]\0|\0\0\0[^]ftyp|OggS\0)/, 'sound or video'],
  [/^(\x7fELF|MZ[^]{0,8}\0\0)/, 'a program'],
  [/^(\x1f\x8b\x08|7z\xbc\xaf|Rar!\x1a)/, 'a compressed archive'],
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
  pptx: ['.pptx', '.pptm', '.ppsx', '.potx'],
  odt: ['.odt', '.ott'],
  ods: ['.ods', '.ots'],
  odp: ['.odp', '.otp'],
  doc: ['.doc'],
  xls: ['.xls'],
  rtf: ['.rtf'],
  epub: ['.epub'],
  eml: ['.eml', '.mht', '.mhtml'],
  msg: ['.msg'],
  xml: ['.xml'],
  png: ['.png'],
  jpeg: ['.jpg', '.jpeg'],
  webp: ['.webp'],
  tiff: ['.tif', '.tiff'],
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
  pptx: 'application/vnd.openxmlformats-officedocument.presentationml.presentation',
  odt: 'application/vnd.oasis.opendocument.text',
  ods: 'application/vnd.oasis.opendocument.spreadsheet',
  odp: 'application/vnd.oasis.opendocument.presentation',
  doc: 'application/msword',
  xls: 'application/vnd.ms-excel',
  rtf: 'application/rtf',
  epub: 'application/epub+zip',
  eml: 'message/rfc822',
  msg: 'application/vnd.ms-outlook',
  xml: 'application/xml',
  png: 'image/png',
  jpeg: 'image/jpeg',
  webp: 'image/webp',
  tiff: 'image/tiff',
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

function mustConvert(what: string, type: string): UnsupportedFileError {
  return new UnsupportedFileError(
    `is ${what}, which cannot be read. Save it as .${type}, and upload that`,
  );
}

async function compoundTypeOf(source: Source, named: FileType | undefined): Promise<FileType> {
  const bytes = typeof source === 'string' ? await readFile(source) : source;
  let file: CompoundFile;
  try {
    file = new CompoundFile(bytes);
  } catch (error) {
    // It is accepted, so that it fails with the cause that the reader finds.
    if (named === 'doc' || named === 'xls' || named === 'msg') return named;
    throw new UnsupportedFileError('is a damaged Office file. Save it again', { cause: error });
  }
  // It is accepted, so that it fails as `encrypted`, like a PDF with a password.
  if (file.has('EncryptedPackage')) return named === 'xlsx' || named === 'pptx' ? named : 'docx';
  if (file.has('WordDocument')) return 'doc';
  if (file.has('Workbook') || file.has('Book')) return 'xls';
  if (file.has('__properties_version1.0')) return 'msg';
  if (file.has('PowerPoint Document'))
    throw mustConvert('an old PowerPoint presentation (.ppt)', 'pptx');
  if (file.has('VisioDocument')) throw mustConvert('a Visio drawing', 'pdf');
  throw mustConvert('in an old Office format', 'pdf');
}

async function packageTypeOf(archive: OfficePackage): Promise<FileType> {
  if (archive.hasEntry('xl/workbook.bin'))
    throw mustConvert('a binary Excel workbook (.xlsb)', 'xlsx');
  if (archive.hasFolder('word')) return 'docx';
  if (archive.hasFolder('xl')) return 'xlsx';
  if (archive.hasFolder('ppt')) return 'pptx';
  if (archive.hasFolder('visio')) throw mustConvert('a Visio drawing', 'pdf');
  if (archive.hasEntry('Index/Document.iwa'))
    throw mustConvert('a Pages, Numbers or Keynote file', 'pdf');
  if (archive.hasEntry('META-INF/container.xml')) return 'epub';
  if (archive.hasEntry('mimetype')) {
    for await (const stated of archive.streamText('mimetype')) {
      const type = ARCHIVE_TYPES.find((one) => stated.startsWith(MEDIA_TYPES[one]));
      if (type) return type;
      if (stated.includes('opendocument'))
        throw mustConvert('an OpenDocument drawing, formula or database', 'pdf');
      break;
    }
  }
  throw new UnsupportedFileError('is a ZIP archive. Unpack it, and upload its files');
}

async function archiveTypeOf(source: Source, named: FileType | undefined): Promise<FileType> {
  const { OfficePackage } = await import('./office/office-package.js');
  let archive: OfficePackage | undefined;
  try {
    archive = await OfficePackage.open(source);
    return await packageTypeOf(archive);
  } catch (error) {
    if (error instanceof UnsupportedFileError) throw error;
    // It is accepted, so that it fails with the cause that the reader finds.
    if (named && ARCHIVE_TYPES.includes(named)) return named;
    throw new UnsupportedFileError(`is a damaged ZIP archive. ${SUPPORTED}`, { cause: error });
  } finally {
    archive?.close();
  }
}

/** Zeros do not count: UTF-16 is full of them, and exports leave stray ones. */
function isText(head: Buffer): boolean {
  const start = head.toString('latin1');
  if (/^(\xff\xfe|\xfe\xff|\0\0\xfe\xff)/.test(start)) return true;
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
  if (start.startsWith('{\\rtf')) return 'rtf';
  const named = fileTypeFromName(filename);
  if (named && TEXT_TYPES.includes(named)) return named;
  const headers = /^([\w-]+:|From )/.test(start) ? (start.split(/\r?\n\r?\n/)[0] ?? '') : '';
  const isMime = /^mime-version:/im.test(headers) || (headers.match(MAIL_HEADER)?.length ?? 0) > 2;
  if (isMime || (named === 'eml' && headers !== '')) return 'eml';
  if (/^(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|table)[\s>]/i.test(start)) return 'html';
  if (start.startsWith('<?xml') || (named === 'xml' && start.startsWith('<'))) return 'xml';
  // Many programs export a table as text, and call it .xls.
  if (/\.xls$/i.test(filename) && !start.startsWith('<')) return 'csv';
  return /^(\[\s*)?\{\s*"/.test(start) ? 'json' : 'text';
}

async function contentTypeOf(source: Source, filename: string): Promise<FileType> {
  const head = await headOf(source, HEAD_BYTES);
  const named = fileTypeFromName(filename);
  if (head.length === 0) throw new UnsupportedFileError('is empty');
  // Readers allow some bytes before a PDF's first line, but a text may just mention that line.
  const pdfLine = named === 'pdf' ? /%PDF-/ : /^%PDF-\d\.\d *[\r\n%\d]/;
  if (pdfLine.test(head.toString('latin1', 0, 1024))) return 'pdf';
  if (head.toString('latin1', 0, 4) === 'PK\x03\x04') return archiveTypeOf(source, named);
  if (await isCompoundFile(source)) return compoundTypeOf(source, named);
  const start = head.toString('latin1', 0, 32);
  const [, image] = IMAGES.find(([signature]) => signature.test(start)) ?? [];
  if (image) return image;
  const [, refused] = REFUSED.find(([signature]) => signature.test(start)) ?? [];
  if (refused?.endsWith('picture')) throw mustConvert(refused, 'png');
  if (refused) throw new UnsupportedFileError(`is ${refused}, which cannot be read. ${SUPPORTED}`);
  if (isText(head)) return textTypeOf(head, filename);
  throw new UnsupportedFileError(`is of a type that cannot be read. ${SUPPORTED}`);
}

/**
 * Detects the type from the content. The name only tells text formats apart, and must not
 * contradict it.
 */
export async function detectFileType(source: Source, filename: string): Promise<FileType> {
  const type = await contentTypeOf(source, filename);
  const named = fileTypeFromName(filename);
  if (named === undefined || named === type || !STRICT_TYPES.includes(named)) return type;
  throw new UnsupportedFileError(
    `is named ${extname(filename)}, which does not match its content (${type}). Check it, or rename it to ${EXTENSIONS[type][0] ?? ''}`,
  );
}
