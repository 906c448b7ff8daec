import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Config } from '#platform/config';
import { Logger } from '#platform/observability';
import { DiskFiles, type Files } from './disk-files.js';
import { MissingFile } from './failures.js';
import { S3Files } from './s3-files.js';
import { type Content, type LocalFile, ScratchFiles, unlessAbsent } from './scratch-files.js';

const KEY = /^[\w-]+(\/[\w-]+)*$/;

function checked(key: string): string {
  if (KEY.test(key)) return key;
  throw new Error('A file key has only letters, digits, _, - and /.');
}

/**
 * The current workspace's files. A key is Galley's own, such as `documents/<uuid>`. With a bucket,
 * new files go there, and those from before it was set stay readable on the disk.
 */
@Injectable()
export class FileStore implements OnModuleInit {
  private readonly scratch: ScratchFiles;
  private readonly disk: DiskFiles;
  private readonly bucket?: Files;

  constructor({ server, storage }: Config, logger: Logger) {
    const folder = storage.folder ?? join(server.dataDir, 'files');
    this.scratch = new ScratchFiles(join(folder, 'scratch'));
    this.disk = new DiskFiles(folder);
    this.bucket = storage.files && new S3Files(storage.files, logger);
  }

  onModuleInit(): Promise<void> {
    return this.scratch.removeStale();
  }

  /** Takes content in without storing it, so that it can be looked at first. Throws `FileTooLarge`. */
  receive(content: Content, maxBytes?: number): Promise<LocalFile> {
    return this.scratch.receive(content, maxBytes);
  }

  /** Stores what was received. Its path may be gone afterwards. */
  keep(key: string, file: LocalFile): Promise<void> {
    return (this.bucket ?? this.disk).put(checked(key), file);
  }

  async write(key: string, content: Content): Promise<void> {
    const file = await this.receive(content);
    await this.keep(key, file).finally(() => file.discard());
  }

  /** Throws `MissingFile`, as every way of reading does. */
  async open(key: string): Promise<Readable> {
    const stream = (await this.disk.open(checked(key))) ?? (await this.bucket?.open(key));
    if (!stream) throw new MissingFile(key);
    return stream;
  }

  async read(key: string): Promise<Buffer> {
    return buffer(await this.open(key));
  }

  /** For programs that need a path. It is good until `work` settles. */
  async withPath<T>(key: string, work: (path: string) => Promise<T>): Promise<T> {
    const path = this.disk.pathOf(checked(key));
    if (await stat(path).catch(unlessAbsent)) return work(path);
    const copy = await this.receive(await this.open(key));
    return work(copy.path).finally(() => copy.discard());
  }

  async keys(): Promise<string[]> {
    const found = [...(await this.disk.keys()), ...((await this.bucket?.keys()) ?? [])];
    return [...new Set(found)].filter((key) => KEY.test(key)).sort();
  }

  async remove(key: string): Promise<void> {
    await this.disk.remove(checked(key));
    await this.bucket?.remove(key);
  }

  async removeAll(): Promise<void> {
    await this.disk.removeAll();
    await this.bucket?.removeAll();
  }
}
