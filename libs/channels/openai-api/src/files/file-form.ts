import { ApiSchema } from '@nestjs/swagger';
import { ApiError, Field, type HttpRequest, invalidRequest, validateDto } from '#platform/http';
import { type FileStore, FileTooLargeError, type TempFile } from '#platform/storage';

const MAX_FILE_BYTES = 200 * 2 ** 20;
export const MAX_FILE_SECONDS = 30 * 86_400;

@ApiSchema({ name: 'Expiry' })
export class FileExpiryDto {
  @Field.oneOf(['created_at']) anchor = 'created_at';
  @Field.integer({ min: 3600, max: MAX_FILE_SECONDS }) seconds = MAX_FILE_SECONDS;
}

export class UploadGatewayFileDto {
  @Field.text({ min: 1, max: 255 }) filename!: string;
  @Field.oneOf(['batch', 'user_data', 'assistants', 'fine-tune', 'vision', 'evals'])
  purpose!: string;
  @Field.nested(FileExpiryDto, { optional: true }) expires_after = new FileExpiryDto();
}

export const FILE_FORM = {
  type: 'object',
  required: ['file', 'purpose'],
  properties: {
    file: { type: 'string', format: 'binary' },
    purpose: { type: 'string', example: 'batch' },
  },
};

/** A disk error is Galley's fault. Any other error while reading a form is the sender's. */
function refusalOf(error: unknown): unknown {
  const { code, message, syscall } = error as NodeJS.ErrnoException;
  if (error instanceof ApiError || syscall) return error;
  if (error instanceof FileTooLargeError || code === 'FST_REQ_FILE_TOO_LARGE') {
    return new ApiError(
      'payload_too_large',
      `The file is over ${MAX_FILE_BYTES / 2 ** 20} MB. Split it.`,
      { param: 'file' },
    );
  }
  return invalidRequest('file', `is in a form that cannot be read: ${message}`);
}

/** Streams an upload to a temporary file, passes that to `use`, and then discards it. */
export async function withUpload<T>(
  request: HttpRequest,
  store: FileStore,
  use: (file: TempFile, fields: UploadGatewayFileDto) => Promise<T>,
): Promise<T> {
  const fields = new Map<string, unknown>();
  const expiry = new Map<string, unknown>();
  let file: TempFile | undefined;
  try {
    try {
      const limits = { files: 1, fields: 10, fieldSize: 1000, fileSize: MAX_FILE_BYTES + 1 };
      for await (const part of request.isMultipart() ? request.parts({ limits }) : []) {
        const [, ofExpiry] = /^expires_after\[(\w+)]$/.exec(part.fieldname) ?? [];
        if (part.type === 'field')
          (ofExpiry ? expiry : fields).set(ofExpiry ?? part.fieldname, part.value);
        else {
          file = await store.writeTempFile(part.file, MAX_FILE_BYTES);
          fields.set('filename', part.filename);
        }
      }
    } catch (error) {
      throw refusalOf(error);
    }
    if (!file) throw invalidRequest('file', 'is required: send it as multipart/form-data');
    return await use(
      file,
      validateDto(UploadGatewayFileDto, {
        ...Object.fromEntries(fields),
        expires_after: Object.fromEntries(expiry),
      }),
    );
  } finally {
    await file?.discard();
  }
}
