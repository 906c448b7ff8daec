import { posix } from 'node:path';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { crc32 } from 'node:zlib';
import { Parser } from 'htmlparser2';
import yauzl from 'yauzl';
import { type Element, treeBuilder } from '../markup/element.js';
import { passwordProtected, UnreadableFileError } from '../reading.js';
import type { Source } from '../source.js';
import { isCompoundFile } from './compound-file.js';

const MAX_ENTRIES = 10_000;
const MAX_UNPACKED_MEGABYTES = 512;

const openBuffer = promisify<Buffer, yauzl.Options, yauzl.ZipFile>(yauzl.fromBuffer);

export interface Relation {
  readonly id: string;
  /** The last word of its type, such as `worksheet` or `footnotes`. */
  readonly kind: string;
  readonly path: string;
}

/** An Office, OpenDocument or EPUB file: a ZIP archive of XML parts, which are read as streams. */
export class OfficePackage {
  private readonly touched = new Set<yauzl.Entry>();

  private constructor(
    private readonly zip: yauzl.ZipFile,
    private readonly entries: ReadonlyMap<string, yauzl.Entry>,
    /** Shared with the packages within it. */
    private readonly unpacked: { bytes: number; parts: number },
  ) {}

  static async open(source: Source): Promise<OfficePackage> {
    // Office wraps a file in its older container when it encrypts it.
    if (await isCompoundFile(source)) throw passwordProtected();
    const unpacked = { bytes: 0, parts: 0 };
    if (typeof source !== 'string')
      return OfficePackage.fromZip(await openBuffer(source, {}), unpacked);
    const open = promisify<string, yauzl.Options, yauzl.ZipFile>(yauzl.open);
    return OfficePackage.fromZip(await open(source, { autoClose: false }), unpacked);
  }

  private static async fromZip(
    zip: yauzl.ZipFile,
    unpacked: OfficePackage['unpacked'],
  ): Promise<OfficePackage> {
    unpacked.parts += zip.entryCount;
    const entries = new Map<string, yauzl.Entry>();
    try {
      await new Promise((resolve, reject) => {
        zip.on('entry', (entry: yauzl.Entry) => entries.set(entry.fileName.toLowerCase(), entry));
        zip.on('end', resolve).on('error', reject);
        if (unpacked.parts <= MAX_ENTRIES) return;
        reject(
          new UnreadableFileError('too_large', `The file has over ${MAX_ENTRIES} parts. Split it.`),
        );
      });
    } catch (error) {
      zip.close();
      throw error;
    }
    return new OfficePackage(zip, entries, unpacked);
  }

  /** A package that is one of its parts, and counts towards its limits. It needs no closing. */
  async openEmbeddedPackage(bytes: Buffer): Promise<OfficePackage> {
    return OfficePackage.fromZip(await openBuffer(bytes, {}), this.unpacked);
  }

  hasEntry(part: string): boolean {
    return this.entries.has(part.toLowerCase());
  }

  hasFolder(name: string): boolean {
    return [...this.entries.keys()].some(
      (path) => path.startsWith(`${name}/`) && path.endsWith('.xml'),
    );
  }

  close(): void {
    this.zip.close();
  }

  async findMainPart(): Promise<string> {
    const main = (await this.readRelations('')).find(({ kind }) => kind === 'officeDocument');
    if (!main) throw new Error('it has no main part');
    return main.path;
  }

  /** The addresses outside the package that a part links to, by their ids. */
  async readLinks(part: string): Promise<Map<string | undefined, string>> {
    const links = (await this.readRelationships(part)).filter(
      ({ attributes }) => attributes.TargetMode === 'External',
    );
    return new Map(links.map(({ attributes: { Id = '', Target = '' } }) => [Id, Target]));
  }

  private readRelationships(part: string): Promise<Element[]> {
    const list = posix.join(posix.dirname(part), '_rels', `${posix.basename(part)}.rels`);
    return this.readElements(list, 'Relationship');
  }

  /** The parts that a part refers to. */
  async readRelations(part: string): Promise<Relation[]> {
    const folder = posix.dirname(part);
    return (await this.readRelationships(part))
      .filter(({ attributes }) => attributes.TargetMode !== 'External')
      .map(({ attributes: { Id = '', Type = '', Target = '' } }) => ({
        id: Id,
        kind: posix.basename(Type),
        path: posix.resolve('/', folder, Target).slice(1),
      }));
  }

  /** The part's outermost elements with one of those names. An absent optional part has none. */
  async readElements(part: string | undefined, ...names: string[]): Promise<Element[]> {
    const elements: Element[] = [];
    if (part === undefined || !this.hasEntry(part)) return elements;
    for await (const element of this.streamElements(part, names)) elements.push(element);
    return elements;
  }

  /** Like `readElements`, but one at a time, for a part of any size. */
  async *streamElements(
    part: string,
    names: string[],
    onProgress?: (share: number) => void,
  ): AsyncGenerator<Element> {
    const ready: Element[] = [];
    const builder = treeBuilder(
      (name) => names.includes(name),
      (element) => ready.push(element),
    );
    const parser = new Parser(builder, { xmlMode: true });
    for await (const text of this.streamText(part, onProgress)) {
      parser.write(text);
      for (const element of ready.splice(0)) yield element;
    }
    parser.end();
    yield* ready;
  }

  async *streamText(part: string, onProgress?: (share: number) => void): AsyncGenerator<string> {
    let decoder: InstanceType<typeof TextDecoder> | undefined;
    for await (const bytes of this.streamBytes(part, onProgress)) {
      decoder ??= new TextDecoder({ 0xff: 'utf-16le', 0xfe: 'utf-16be' }[bytes[0] ?? 0] ?? 'utf-8');
      yield decoder.decode(bytes, { stream: true });
    }
  }

  async *streamBytes(part: string, onProgress?: (share: number) => void): AsyncGenerator<Buffer> {
    const entry = this.requireEntry(part);
    const stream = await promisify<yauzl.Entry, Readable>(this.zip.openReadStream.bind(this.zip))(
      entry,
    );
    let size = 0;
    let checksum = 0;
    for await (const bytes of stream as AsyncIterable<Buffer>) {
      checksum = crc32(bytes, checksum);
      size += bytes.length;
      onProgress?.(size / entry.uncompressedSize);
      yield bytes;
    }
    if (checksum !== entry.crc32) throw new Error(`${part} fails its checksum`);
  }

  /** The size that the archive states is enough to go by: yauzl stops a part that outgrows it. */
  private requireEntry(part: string): yauzl.Entry {
    const entry = this.entries.get(part.toLowerCase());
    if (!entry) throw new Error(`${part} is missing`);
    if (entry.isEncrypted()) throw passwordProtected();
    if (!this.touched.has(entry)) this.unpacked.bytes += entry.uncompressedSize;
    this.touched.add(entry);
    if (this.unpacked.bytes <= MAX_UNPACKED_MEGABYTES * 2 ** 20) return entry;
    throw new UnreadableFileError(
      'too_large',
      `The file unpacks to over ${MAX_UNPACKED_MEGABYTES} MB. Split it.`,
    );
  }
}
