import { posix } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { OfficePackage } from '../office/office-package.js';
import { type FormatReader, UnreadableFileError } from '../reading.js';
import { sourceOf } from '../source.js';
import { blocksOfPage } from './html.js';

function resolve(folder: string, address = ''): string {
  const path = address.replace(/(%[\da-f]{2})+/gi, (escaped) =>
    Buffer.from(escaped.replaceAll('%', ''), 'hex').toString(),
  );
  return posix.resolve('/', folder, path).slice(1);
}

/** Reads a book: the HTML pages of its archive, in the order that its spine lists them. */
export const read: FormatReader = async function* (request, report) {
  const file = await OfficePackage.open(sourceOf(request));
  try {
    const [root] = await file.readElements('META-INF/container.xml', 'rootfile');
    const main = root?.attributes['full-path'];
    if (!main || !file.hasEntry(main)) throw new Error('it has no list of contents');
    const items = new Map(
      (await file.readElements(main, 'item')).map(({ attributes }) => [attributes.id, attributes]),
    );
    const ciphers = await file.readElements('META-INF/encryption.xml', 'CipherReference');
    const locked = new Set(ciphers.map(({ attributes }) => resolve('', attributes.URI)));
    const spine = new Set(
      (await file.readElements(main, 'itemref')).map(({ attributes }) =>
        items.get(attributes.idref),
      ),
    );
    let styleSheets = '';
    for (const { href, 'media-type': type } of items.values()) {
      const path = resolve(posix.dirname(main), href);
      if (type === 'text/css' && file.hasEntry(path))
        styleSheets += (await buffer(file.streamBytes(path))).toString();
    }
    for (const item of spine) {
      report.progress += 1 / spine.size;
      if (!item || !/html|xml/.test(item['media-type'] ?? 'html')) continue;
      const path = resolve(posix.dirname(main), item.href);
      if (locked.has(path))
        throw new UnreadableFileError(
          'encrypted',
          'The book is protected against copying (DRM). Upload a copy without it.',
        );
      yield* blocksOfPage(await buffer(file.streamBytes(path)), undefined, styleSheets);
    }
  } finally {
    file.close();
  }
};
