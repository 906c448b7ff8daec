import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { FileReaderPool, UnreadableFileError } from '#knowledge/extraction';
import { Config } from '#platform/config';
import { currentWorkspaceId } from '#platform/context';
import { KeyedSemaphore, Semaphore } from '#platform/semaphore';
import { FileStore, MissingFileError } from '#platform/storage';
import type { DocumentView } from '../document.view.js';

const CACHE_BYTES = 32 * 2 ** 20;
const PICTURE_TYPES = ['png', 'jpeg', 'webp'];

export function isPicture({ file_type }: DocumentView): boolean {
  return PICTURE_TYPES.includes(file_type);
}

/** Makes pictures small enough for a model. They are decoded in a reader process, like any file. */
@Injectable()
export class DocumentPreviewService implements OnModuleDestroy {
  private readonly readers: FileReaderPool;
  private readonly slots = new Semaphore(2);
  private readonly turns = new KeyedSemaphore(1);
  /** By the file's path, which is new for each upload. '' stands for one that cannot be decoded. */
  private readonly previews = new LRUCache<string, string>({
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ length }) => length + 100,
  });

  constructor(
    private readonly files: FileStore,
    config: Config,
  ) {
    this.readers = new FileReaderPool(config.documents);
  }

  onModuleDestroy(): void {
    this.readers.close();
  }

  /** A data URL, or undefined for a picture that is damaged or too large. */
  async get({ file_path }: DocumentView): Promise<string | undefined> {
    const preview =
      this.previews.get(file_path) ??
      (await this.turns.run(currentWorkspaceId(), () =>
        this.slots.run(() => this.create(file_path)),
      ));
    this.previews.set(file_path, preview);
    return preview || undefined;
  }

  private create(filePath: string): Promise<string> {
    return this.files
      .withLocalPath(filePath, (path) => this.readers.preview(path))
      .catch((error: unknown) => {
        if (error instanceof UnreadableFileError || error instanceof MissingFileError) return '';
        throw error;
      });
  }
}
