import fc from 'fast-check';
import { expect, it } from 'vitest';
import { MultipartHasher } from './multipart-hasher.js';

function digestOf(parts, boundary, chunkSize) {
  const body = Buffer.from(
    `${parts.map((part) => `--${boundary}\r\n${part}\r\n`).join('')}--${boundary}--`,
  );
  const digest = new MultipartHasher(`multipart/form-data; boundary=${boundary}`);
  for (let at = 0; at < body.length; at += chunkSize) digest.add(body.subarray(at, at + chunkSize));
  return digest.finish();
}

it('depends on the parts, and on neither the boundary nor how the bytes arrive', () => {
  const size = fc.integer({ min: 1, max: 80 });
  fc.assert(
    fc.property(fc.array(fc.string()), fc.uuid(), size, size, (parts, boundary, one, other) => {
      const digest = digestOf(parts, boundary, one);

      expect(digestOf(parts, `--form${boundary}`, other)).toBe(digest);
      expect(digestOf([...parts, ''], boundary, one)).not.toBe(digest);
    }),
  );
});
