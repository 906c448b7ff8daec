import type {} from '@fastify/multipart';
import type { FastifyRequest } from 'fastify';
import { ApiError, Field, invalidRequest, validated } from '#http';

const MAX_FILE_BYTES = 2 * 1024 * 1024;

class UploadFields {
  @Field.text({ min: 1, max: 255 })
  filename!: string;

  @Field.text({ min: 0, max: 2000, optional: true })
  description = '';
}

export interface Upload {
  readonly filename: string;
  readonly description: string;
  readonly bytes: Buffer;
}

export async function readUpload(request: FastifyRequest): Promise<Upload> {
  const fields: [string, unknown][] = [];
  let bytes: Buffer | undefined;
  try {
    const limits = { files: 1, fields: 10, fileSize: MAX_FILE_BYTES };
    for await (const part of request.isMultipart() ? request.parts({ limits }) : []) {
      if (part.type === 'file') bytes = await part.toBuffer();
      fields.push(
        part.type === 'file' ? ['filename', part.filename] : [part.fieldname, part.value],
      );
    }
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code !== 'FST_REQ_FILE_TOO_LARGE')
      throw invalidRequest('file', `is unreadable: ${message}`);
    throw new ApiError('payload_too_large', `The file is over ${MAX_FILE_BYTES} bytes. Split it.`);
  }
  if (!bytes) throw invalidRequest('file', 'is required: send it as multipart/form-data');
  return { ...validated(UploadFields, Object.fromEntries(fields)), bytes };
}
