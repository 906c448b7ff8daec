import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import { createRunFile, MAX_RUN_FILES, type NewRunFile } from '#orchestration/executions';
import { ApiError } from '#platform/http';
import { MAX_BODY_BYTES } from './delivery.js';
import { type FormFields, gathered, MAX_FIELDS, requireFewEnough } from './forms.js';

/** The body is parsed this much at a time, so that a large one does not hold the event loop. */
const SLICE_BYTES = 1024 * 1024;

interface FilePart {
  readonly name: string | undefined;
  readonly contentType: string;
  readonly chunks: Buffer[];
}

type Part = readonly [field: string, value: string | FilePart];

async function readParts(body: Buffer, contentType: string): Promise<Part[]> {
  const { Busboy } = await import('@fastify/busboy');
  const parts: Part[] = [];
  const limits = { parts: MAX_FIELDS + 1, fieldSize: body.length };
  const parser = new Busboy({ headers: { 'content-type': contentType }, limits });
  const finished = new Promise((resolve, reject) => {
    parser
      .on('field', (field, value) => parts.push([field, value]))
      .on('file', (field, stream, name, _encoding, type) => {
        const chunks: Buffer[] = [];
        parts.push([field, { name, contentType: type, chunks }]);
        stream.on('error', reject).on('data', (chunk: Buffer) => chunks.push(chunk));
      })
      .on('error', reject)
      .on('finish', resolve);
  });
  const feed = async (): Promise<void> => {
    for (let start = 0; start < body.length; start += SLICE_BYTES) {
      if (start > 0) await yieldToEventLoop();
      parser.write(body.subarray(start, start + SLICE_BYTES));
    }
    parser.end();
  };
  await Promise.all([finished, feed()]);
  return parts;
}

/** A browser sends a file field in which no file was chosen as a part with no name and no bytes. */
function isUnchosenFile([, value]: Part): boolean {
  return (
    typeof value !== 'string' && !value.name && value.chunks.every(({ length }) => length === 0)
  );
}

function requireWithinLimits(parts: readonly Part[]): void {
  let [files, textBytes] = [0, 0];
  for (const [field, value] of parts) {
    textBytes += field.length + (typeof value === 'string' ? Buffer.byteLength(value) : 0);
    if (typeof value !== 'string') files++;
  }
  if (files > MAX_RUN_FILES)
    throw new ApiError('invalid_request', `The form has over ${MAX_RUN_FILES} files. Send fewer.`);
  if (textBytes > MAX_BODY_BYTES) {
    const message = `The form's text is over ${MAX_BODY_BYTES} bytes. Send less, or send it as a file.`;
    throw new ApiError('payload_too_large', message);
  }
}

/** The form's fields, with a reference in place of each file. `seed` goes into the files' ids. */
export async function parseMultipart(
  body: Buffer,
  contentType: string,
  seed: string,
): Promise<{ fields: FormFields; files: NewRunFile[] }> {
  const sent = await readParts(body, contentType).catch((error: unknown) => {
    const { message } = error as Error;
    throw new ApiError('invalid_request', `The body is not a valid multipart form: ${message}.`);
  });
  requireFewEnough(sent.length);
  if (sent.some(([field]) => typeof field !== 'string')) {
    const message = 'A part of the form has no name. Give each a name in its Content-Disposition.';
    throw new ApiError('invalid_request', message);
  }
  const parts = sent.filter((part) => !isUnchosenFile(part));
  requireWithinLimits(parts);

  const files: NewRunFile[] = [];
  const pairs = parts.map(([field, value]) => {
    if (typeof value === 'string') return [field, value] as const;
    const upload = { ...value, name: value.name || field, content: Buffer.concat(value.chunks) };
    const file = createRunFile(`${seed} ${files.length}`, upload);
    files.push(file);
    return [field, file.reference] as const;
  });
  return { fields: gathered(pairs), files };
}
