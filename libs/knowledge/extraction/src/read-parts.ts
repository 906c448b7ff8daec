import { type Part, partsOf } from './chunking/parts.js';
import {
  type FileType,
  type FormatReader,
  type ReadReport,
  type ReadRequest,
  UnreadableFileError,
} from './reading.js';

const MAX_CHARACTERS = 200_000_000;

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
};

/** A file's text, in chunks. Whatever is wrong with the file is thrown as `Unreadable`. */
export async function* readParts(file: ReadRequest, report: ReadReport): AsyncGenerator<Part> {
  const { read } = await FORMATS[file.type]();
  let characters = 0;
  try {
    for await (const part of partsOf(await read(file, report))) {
      characters += part.text.length;
      if (characters > MAX_CHARACTERS) {
        throw new UnreadableFileError(
          'too_large',
          `The file has over ${MAX_CHARACTERS} characters of text. Split it.`,
        );
      }
      yield part;
    }
  } catch (error) {
    if (error instanceof UnreadableFileError || 'syscall' in (error as Error)) throw error;
    const cause = (error as Error).message.slice(0, 200).replace(/\.$/, '');
    throw new UnreadableFileError(
      'corrupt',
      `The file is damaged, or is no ${file.type.toUpperCase()} file (${cause}). Save it again, and upload that.`,
    );
  }
  if (characters === 0)
    throw new UnreadableFileError(
      'no_text',
      ['The file has no text.', ...report.warnings].join(' '),
    );
}
