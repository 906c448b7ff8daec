import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Config } from '#platform/config';
import { Logger } from '#platform/observability';
import { DiskStorage, type StorageBackend } from './disk-storage.js';
import { MissingFileError } from './failures.js';
import { S3Storage } from './s3-storage.js';
import {
  type Content,
  ignoreMissingFile,
  type TempFile,
  TempFileStore,
} from './temp-file-store.js';

const KEY = /^[\w-]+(\/[\w-]+)*$/;

function requireValidKey(key: string): string {
  if (KEY.test(key)) return key;
  throw new Error('A file key has only letters, digits, _, - and /.');
}

/**
 * The current workspace's files, by keys that Galley makes, such as `documents/<uuid>`. With a
 * bucket, new files go there, and older ones stay readable on the disk.
 */
@Injectable()
export class FileStore implements OnModuleInit {
  private readonly scratch: TempFileStore;
  private readonly disk: DiskStorage;
  private readonly bucket?: StorageBackend;

  constructor({ server, storage }: Config, logger: Logger) {
    const folder = storage.folder ?? join(server.dataDir, 'files');
    this.scratch = new TempFileStore(join(folder, 'scratch'));
    this.disk = new DiskStorage(folder);
    this.bucket = storage.files && new S3Storage(storage.files, logger);
  }

  onModuleInit(): Promise<void> {
    return this.scratch.removeStale();
  }

  /**
   * Writes content to a temporary file, to be checked before it is saved. Throws
   * `FileTooLargeError`.
   */
  writeTempFile(content: Content, maxBytes?: number): Promise<TempFile> {
    return this.scratch.receive(content, maxBytes);
  }

  /** Moves a temporary file into the store. Its path may be gone afterwards. */
  saveTempFile(key: string, file: TempFile): Promise<void> {
    return (this.bucket ?? this.disk).put(requireValidKey(key), file);
  }

  async write(key: string, content: Content): Promise<void> {
    const file = await this.writeTempFile(content);
    await this.saveTempFile(key, file).finally(() => file.discard());
  }

  /** Throws `MissingFileError`, as do the other ways of reading. */
  async open(key: string): Promise<Readable> {
    const stream = (await this.disk.open(requireValidKey(key))) ?? (await this.bucket?.open(key));
    if (!stream) throw new MissingFileError(key);
    return stream;
  }

  async read(key: string): Promise<Buffer> {
    return buffer(await this.open(key));
  }

  /** For programs that need a local path. The path is valid until `work` settles. */
  async withLocalPath<T>(key: string, work: (path: string) => Promise<T>): Promise<T> {
    const path = this.disk.toFilePath(requireValidKey(key));
    if (await stat(path).catch(ignoreMissingFile)) return work(path);
    const copy = await this.writeTempFile(await this.open(key));
    return work(copy.path).finally(() => copy.discard());
  }

  async listKeys(): Promise<string[]> {
    const found = [...(await this.disk.listKeys()), ...((await this.bucket?.listKeys()) ?? [])];
    return [...new Set(found)].filter((key) => KEY.test(key)).sort();
  }

  async remove(key: string): Promise<void> {
    await this.disk.remove(requireValidKey(key));
    await this.bucket?.remove(key);
  }

  async removeAll(): Promise<void> {
    await this.disk.removeAll();
    await this.bucket?.removeAll();
  }
}
