import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { FileReaderPool, type FileType, UnreadableFileError } from '#knowledge/extraction';
import { Config } from '#platform/config';
import { currentWorkspaceId } from '#platform/context';
import { KeyedSemaphore, Semaphore } from '#platform/semaphore';

export interface FileToRead {
  readonly path: string;
  readonly type: FileType;
  /** Reading stops once the text is longer than this. */
  readonly maxCharacters: number;
}

export interface FileText {
  readonly text: string;
  readonly warnings: readonly string[];
}

/** Lets each workspace run one task at a time, and all of them together `size`. */
class Slots {
  private readonly ofWorkspace = new KeyedSemaphore(1);
  private readonly shared: Semaphore;

  constructor(size: number) {
    this.shared = new Semaphore(size);
  }

  /** Rejects as soon as `signal` aborts, even while it waits for a slot. */
  run<T>(signal: AbortSignal, task: () => Promise<T>): Promise<T> {
    signal.throwIfAborted();
    return new Promise((resolve, reject) => {
      const giveUp = (): void => reject(signal.reason as Error);
      signal.addEventListener('abort', giveUp);
      this.ofWorkspace
        .run(currentWorkspaceId(), () => this.shared.run(task))
        .finally(() => signal.removeEventListener('abort', giveUp))
        .then(resolve, reject);
    });
  }
}

/** Extracts a file's text in a reader process. Scans have slots of their own, since OCR is slow. */
@Injectable()
export class RunFileReader implements OnApplicationShutdown {
  private readonly readers: FileReaderPool;
  private readonly ocr: Config['documents']['ocr'];
  private readonly textSlots: Slots;
  private readonly ocrSlots: Slots;

  constructor({ documents: settings }: Config) {
    this.readers = new FileReaderPool(settings);
    this.ocr = settings.ocr;
    this.textSlots = new Slots(settings.concurrency);
    this.ocrSlots = new Slots(Math.ceil(settings.concurrency / 3));
  }

  onApplicationShutdown(): void {
    this.readers.close();
  }

  /** Throws an `UnreadableFileError` if the file is at fault. */
  async readText(file: FileToRead, signal: AbortSignal): Promise<FileText> {
    try {
      return await this.textSlots.run(signal, () => this.extract(file, false, signal));
    } catch (error) {
      if (!(error instanceof UnreadableFileError && error.code === 'needs_ocr')) throw error;
      return this.ocrSlots.run(signal, () => this.extract(file, true, signal));
    }
  }

  private async extract(
    { path, type, maxCharacters }: FileToRead,
    withOcr: boolean,
    signal: AbortSignal,
  ): Promise<FileText> {
    const ocr = withOcr || this.ocr.maxPages === 0 ? this.ocr : 'deferred';
    const seconds = withOcr ? this.ocr.seconds : undefined;
    const batches = this.readers.read({ path, type, encoding: null, ocr, seconds }, signal);
    let text = '';
    let warnings: readonly string[] = [];
    for await (const { parts, report } of batches) {
      for (const part of parts) text += part.text;
      warnings = report.warnings;
      if (text.length > maxCharacters) break;
    }
    return { text, warnings };
  }
}
