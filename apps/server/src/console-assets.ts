import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import { notFound } from '#platform/http';

const BUILT = new URL('../../../console/', import.meta.url);

const TYPES = new Map([
  ['js', 'text/javascript; charset=utf-8'],
  ['css', 'text/css; charset=utf-8'],
  ['svg', 'image/svg+xml'],
]);

interface Asset {
  readonly type: string;
  readonly plain: Buffer;
  readonly gzipped: Buffer;
}

/** The built console. A file is read and compressed when first asked for, not at the start. */
export class ConsoleAssets {
  private readonly assets = new Map<string, Asset>();

  readIndexPage(): Promise<string> {
    return readFile(new URL('index.html', BUILT), 'utf8');
  }

  async readAsset(name: string): Promise<Asset> {
    const known = this.assets.get(name);
    if (known) return known;
    const type = TYPES.get(/^\w[\w.-]*\.(\w+)$/.exec(name)?.[1] ?? '');
    const file = type && new URL(`assets/${name}`, BUILT);
    if (!file || !existsSync(file)) throw notFound('file', name);
    const plain = await readFile(file);
    const asset = { type, plain, gzipped: await promisify(gzip)(plain) };
    this.assets.set(name, asset);
    return asset;
  }
}
