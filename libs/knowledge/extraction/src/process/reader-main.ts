// The program of a reader process. It reads one file at a time, a batch for each request.
import { readFile } from 'node:fs/promises';
import { Worker } from 'node:worker_threads';
import { cleanText } from '#platform/text';
import { type Part, PARTS_PER_BATCH } from '../chunking/parts.js';
import { readParts } from '../read-parts.js';
import { type ReadReport, UnreadableFileError } from '../reading.js';
import type {
  BatchRequest,
  PartBatch,
  ReaderOutcome,
  ReaderReply,
  ReaderRequest,
} from './messages.js';

let reading: { parts: AsyncGenerator<Part>; report: ReadReport } | undefined;

async function nextBatch(request: BatchRequest): Promise<PartBatch> {
  if (request !== 'more') {
    const report = { progress: 0, encoding: null, pageCount: null, ocrPages: 0, warnings: [] };
    reading = { parts: readParts(request, report), report };
  }
  if (!reading) throw new Error('No file is open.');
  const { report } = reading;
  const parts: Part[] = [];
  while (parts.length < PARTS_PER_BATCH) {
    const next = await reading.parts.next();
    if (next.done) return { parts, report, isLast: true };
    parts.push(next.value);
  }
  return { parts, report, isLast: false };
}

async function answer(request: ReaderRequest): Promise<ReaderOutcome> {
  if (request === 'more' || 'type' in request) return nextBatch(request);
  const bytes = await readFile('url' in request ? request.path : request.previewOf);
  try {
    if ('url' in request)
      return (await import('../web/web-resource.js')).readWebResource(bytes, request);
    return { dataUrl: await (await import('../ocr/load-picture.js')).previewOf(bytes) };
  } catch {
    return { failure: 'It is damaged or too large.', code: 'corrupt' };
  }
}

function failureOf(error: unknown): ReaderOutcome {
  const failure = cleanText((error as Error).message);
  return { failure, code: error instanceof UnreadableFileError ? error.code : undefined };
}

new Worker(new URL('watchdog.js', import.meta.url), {
  workerData: Number(process.argv[2]),
}).unref();

// A signal to the whole process group is for Galley, which lets files in flight finish.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => undefined);
process.on('disconnect', () => process.exit());
process.on('message', (request: ReaderRequest) => {
  void answer(request)
    .catch(failureOf)
    .then((outcome) =>
      process.send?.({
        ...outcome,
        residentBytes: process.memoryUsage.rss(),
      } satisfies ReaderReply),
    );
});
