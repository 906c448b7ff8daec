import { detectFileType, UnsupportedFileError } from './file-type.js';
import {
  type Block,
  type FormatRequest,
  heading,
  oneLine,
  type ReadReport,
  truncate,
  UnreadableFileError,
} from './reading.js';

const MAX_DEPTH = 3;
const MAX_ATTACHMENTS = 100;
const MAX_NAME = 255;
const TOO_MANY = `Only the first ${MAX_ATTACHMENTS} attachments were read.`;

export interface Attachment {
  readonly name: string;
  readonly bytes: Buffer;
}

/** A file within a message or a PDF, under a heading of its own. One that fails gives a warning. */
export async function* attachmentBlocks(
  { name, bytes }: Attachment,
  parent: FormatRequest,
  report: ReadReport,
): AsyncGenerator<Block> {
  const { depth, counter } = parent.nesting ?? { depth: 0, counter: report };
  counter.attachmentCount = (counter.attachmentCount ?? 0) + 1;
  if (counter.attachmentCount > MAX_ATTACHMENTS) {
    if (!counter.warnings.includes(TOO_MANY)) counter.warnings.push(TOO_MANY);
    return;
  }
  const title = truncate(oneLine(name), MAX_NAME);
  const own: ReadReport = {
    progress: 0,
    encoding: null,
    pageCount: null,
    warnings: [],
    ocrPages: report.ocrPages,
  };
  yield heading(1, `Attachment: ${title}`);
  try {
    if (depth === MAX_DEPTH)
      throw new UnsupportedFileError(`lies over ${MAX_DEPTH} attachments deep`);
    // The content decides, since nobody can rename an attachment.
    const type = await detectFileType(bytes, title).catch(() => detectFileType(bytes, ''));
    const file = { ...parent, type, bytes, encoding: null, nesting: { depth: depth + 1, counter } };
    for await (const block of parent.readAttachment(file, own)) {
      const below = block.heading && {
        ...block.heading,
        level: Math.min(6, block.heading.level + 1),
      };
      yield { ...block, heading: below, page: undefined };
    }
    yield { text: '\n' };
  } catch (error) {
    if (error instanceof UnsupportedFileError)
      own.warnings.push(`It was not read. The file ${error.message}.`);
    else if (error instanceof UnreadableFileError && error.code !== 'needs_ocr')
      own.warnings.push(`It was not read. ${error.message}`);
    else throw error;
  }
  report.ocrPages = own.ocrPages;
  for (const warning of own.warnings) report.warnings.push(`Attachment ${title}: ${warning}`);
}
