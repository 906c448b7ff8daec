import { Injectable } from '@nestjs/common';
import {
  ApiError,
  Field,
  type FormPart,
  type HttpRequest,
  invalidRequest,
  validateDto,
} from '#platform/http';
import { tryParseJson } from '#platform/json';
import type { TempFile } from '#platform/storage';
import { isKnownEncoding } from '#platform/text';
import { checkFields, DocumentFieldsDto } from '../document-fields.js';
import type { UploadedDocumentView } from '../document.view.js';
import { parseTags, TagsField } from '../tags.js';
import {
  type DocumentCollection,
  DocumentIntakeService,
  fileTooLarge,
  MAX_FILE_BYTES,
  type NewDocument,
} from './document-intake.service.js';

const LIMITS = { files: 2, fields: 30, fieldSize: 16_384 };

class UploadDocumentDto extends DocumentFieldsDto {
  @Field.text({ min: 1, max: 255 })
  declare filename: string;

  @Field.text({ min: 0, max: 40, optional: true })
  encoding?: string;
}

class TagsDto {
  @TagsField('Comma-separated.')
  tags?: string;
}

/** The fields that a form gave with its file. */
export type Upload = DocumentFieldsDto & Pick<NewDocument, 'filename' | 'encoding'>;

export const UPLOAD_FORM = {
  type: 'object',
  required: ['file'],
  properties: {
    file: { type: 'string', format: 'binary' },
    description: { type: 'string' },
    title: { type: 'string' },
    source_url: { type: 'string' },
    metadata: { type: 'string', description: 'A JSON object.' },
    tags: { type: 'string', description: 'Comma-separated.' },
    encoding: { type: 'string', description: "A text file's encoding, in place of detection." },
  },
};

function uploadOf(fields: ReadonlyMap<string, unknown>): Upload {
  const { tags, metadata, ...plain } = Object.fromEntries(fields);
  const { encoding, ...given } = validateDto(UploadDocumentDto, {
    ...plain,
    ...(tags !== undefined && { tags: parseTags(validateDto(TagsDto, { tags }).tags) }),
    ...(metadata !== undefined && {
      metadata: typeof metadata === 'string' ? (tryParseJson(metadata) ?? metadata) : metadata,
    }),
  });
  if (encoding && !isKnownEncoding(encoding)) {
    throw invalidRequest('encoding', 'must name an encoding, such as windows-1252 or shift_jis');
  }
  return { filename: given.filename, ...checkFields(given), encoding: encoding || undefined };
}

/** A disk error is Galley's fault. Any other error while reading a form is the sender's. */
function refusalOf(error: unknown, maxBytes: number): unknown {
  const { code, message, syscall } = error as NodeJS.ErrnoException;
  if (error instanceof ApiError || syscall) return error;
  if (code === 'FST_REQ_FILE_TOO_LARGE') return fileTooLarge(maxBytes);
  return invalidRequest('file', `is in a form that cannot be read: ${message}`);
}

/** Makes a document of a multipart request. The file goes to the disk as it arrives. */
@Injectable()
export class DocumentUploadService {
  constructor(private readonly intake: DocumentIntakeService) {}

  accept(request: HttpRequest, collection?: DocumentCollection): Promise<UploadedDocumentView> {
    return this.withForm(
      request,
      (upload, file) => this.intake.addTempFile({ ...upload, collection }, file),
      collection?.maxBytes,
    );
  }

  /** The file lasts until `use` ends. */
  async withForm<T>(
    request: HttpRequest,
    use: (upload: Upload, file: TempFile) => Promise<T>,
    fileSize = MAX_FILE_BYTES,
  ): Promise<T> {
    const fields = new Map<string, unknown>();
    const received: TempFile[] = [];
    try {
      if (request.isMultipart())
        await this.readForm(
          request.parts({ limits: { ...LIMITS, fileSize } }),
          fields,
          received,
          fileSize,
        );
      const [file] = received;
      if (!file) throw invalidRequest('file', 'is required: send it as multipart/form-data');
      return await use(uploadOf(fields), file);
    } finally {
      for (const file of received) await file.discard();
    }
  }

  private async readForm(
    parts: AsyncIterable<FormPart>,
    fields: Map<string, unknown>,
    received: TempFile[],
    maxBytes: number,
  ): Promise<void> {
    try {
      for await (const part of parts) {
        if (part.type === 'file') {
          received.push(await this.intake.receiveFile(part.file, maxBytes));
          if (part.file.truncated) throw fileTooLarge(maxBytes);
          if (received.length > 1)
            throw invalidRequest('file', 'must be one file. Upload each by itself');
          if (!fields.has('filename')) fields.set('filename', part.filename);
        } else if (part.fieldname === 'file') {
          throw invalidRequest(
            'file',
            'must be a file with a name. With curl, write -F file=@name',
          );
        } else {
          const earlier = part.fieldname === 'tags' ? fields.get('tags') : undefined;
          fields.set(part.fieldname, earlier ? [earlier, part.value].join() : part.value);
        }
      }
    } catch (error) {
      throw refusalOf(error, maxBytes);
    }
  }
}
