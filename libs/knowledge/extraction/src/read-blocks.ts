import {
  type Block,
  type FileType,
  type FormatReader,
  type ReadReport,
  type ReadRequest,
  UnreadableFileError,
} from './reading.js';

/** Each is loaded when it is first needed. */
const FORMATS: Record<FileType, () => Promise<{ read: FormatReader }>> = {
  pdf: () => import('./formats/pdf.js'),
  docx: () => import('./formats/docx.js'),
  xlsx: () => import('./formats/xlsx.js'),
  csv: () => import('./formats/csv.js'),
  tsv: () => import('./formats/csv.js'),
  markdown: () => import('./formats/markdown.js'),
  html: () => import('./formats/html.js'),
  json: () => import('./formats/json.js'),
  text: () => import('./formats/text.js'),
  pptx: () => import('./formats/pptx.js'),
  odt: () => import('./formats/opendocument.js'),
  ods: () => import('./formats/opendocument.js'),
  odp: () => import('./formats/opendocument.js'),
  doc: () => import('./formats/doc.js'),
  xls: () => import('./formats/xls.js'),
  rtf: () => import('./formats/rtf.js'),
  epub: () => import('./formats/epub.js'),
  eml: () => import('./formats/eml.js'),
  msg: () => import('./formats/msg.js'),
  xml: () => import('./formats/xml.js'),
  png: () => import('./formats/image.js'),
  jpeg: () => import('./formats/image.js'),
  webp: () => import('./formats/image.js'),
  tiff: () => import('./formats/image.js'),
};

/** A file's blocks. Whatever is wrong with the file is thrown as an `UnreadableFileError`. */
export async function* readBlocks(file: ReadRequest, report: ReadReport): AsyncGenerator<Block> {
  const { read } = await FORMATS[file.type]();
  try {
    yield* await read({ ...file, readAttachment: readBlocks }, report);
  } catch (error) {
    if (error instanceof UnreadableFileError || (error instanceof Error && 'syscall' in error))
      throw error;
    const cause = (error instanceof Error ? error.message : String(error))
      .slice(0, 200)
      .replace(/\.$/, '');
    throw new UnreadableFileError(
      'corrupt',
      `The file is damaged, or is no ${file.type.toUpperCase()} file (${cause}). Save it again, and upload that.`,
    );
  }
}
