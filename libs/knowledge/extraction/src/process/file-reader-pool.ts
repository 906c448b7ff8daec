import type { ReadRequest } from '../reading.js';
import { FileReaderProcess, type ReadLimits } from './file-reader-process.js';
import type {
  BatchRequest,
  PartBatch,
  Preview,
  ReaderAnswer,
  ReaderRequest,
  Sitemap,
  WebPage,
  WebRequest,
} from './messages.js';

const IDLE_MILLISECONDS = 5000;
/** A process that has grown past this is not reused, since it never gives memory back. */
const MAX_REUSED_MEGABYTES = 200;

/** Reader processes: one for each file in flight. They start when needed, and end when idle. */
export class FileReaderPool {
  private readonly idle = new Map<FileReaderProcess, NodeJS.Timeout>();

  constructor(private readonly limits: ReadLimits) {}

  /** The next batch is read while the caller stores this one, and no more than that. */
  async *read(file: ReadRequest, signal: AbortSignal): AsyncGenerator<PartBatch> {
    signal.throwIfAborted();
    const reader = this.acquire();
    const abort = (): void => reader.kill(signal.reason);
    signal.addEventListener('abort', abort);
    let batch: PartBatch | undefined;
    try {
      batch = await reader.requestBatch(file);
      while (!batch.isLast) {
        const next = reader.requestBatch('more');
        // A failure is thrown by the `await` below, unless the caller has stopped reading.
        next.catch(() => undefined);
        yield batch;
        batch = await next;
      }
    } finally {
      signal.removeEventListener('abort', abort);
      if (batch?.isLast) this.release(reader);
      else reader.kill();
    }
    yield batch;
  }

  /** A picture as a small JPEG, in a data URL. */
  async preview(path: string): Promise<string> {
    return ((await this.askOnce({ previewOf: path })) as Preview).dataUrl;
  }

  readWebResource(request: WebRequest): Promise<WebPage | Sitemap> {
    return this.askOnce(request) as Promise<WebPage | Sitemap>;
  }

  close(): void {
    for (const reader of this.idle.keys()) this.retire(reader);
  }

  private async askOnce(request: Exclude<ReaderRequest, BatchRequest>): Promise<ReaderAnswer> {
    const reader = this.acquire();
    try {
      return await reader.requestQuickly(request);
    } finally {
      this.release(reader);
    }
  }

  private acquire(): FileReaderProcess {
    // The one used last, so that those that are not needed fall idle.
    const reader = [...this.idle.keys()].findLast(({ isAlive }) => isAlive);
    if (!reader) return new FileReaderProcess(this.limits);
    clearTimeout(this.idle.get(reader));
    this.idle.delete(reader);
    return reader;
  }

  private release(reader: FileReaderProcess): void {
    if (reader.residentBytes > MAX_REUSED_MEGABYTES * 2 ** 20) reader.kill();
    else
      this.idle.set(
        reader,
        setTimeout(() => this.retire(reader), IDLE_MILLISECONDS),
      );
  }

  private retire(reader: FileReaderProcess): void {
    clearTimeout(this.idle.get(reader));
    this.idle.delete(reader);
    reader.kill();
  }
}
