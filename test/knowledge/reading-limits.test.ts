import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
// The built one, because it starts its own program.
import { FileReaderPool } from '../../dist/libs/knowledge/extraction/src/index.js';
import { scratchFolder } from '../support/galley.js';

function readerWith(limits) {
  const readers = new FileReaderPool({ seconds: 50, megabytes: 700, ...limits });
  onTestFinished(() => readers.close());
  return async (html) => {
    const path = join(scratchFolder(), 'page');
    writeFileSync(path, html);
    let text = '';
    const batches = readers.read(
      { path, type: 'html', encoding: null },
      new AbortController().signal,
    );
    for await (const { parts } of batches) text += parts.map((part) => part.text).join('');
    return text;
  };
}

it('ends the reading of a file that takes too much memory, and reads the next', async () => {
  const read = readerWith({ megabytes: 128 });

  await expect(read('<br>'.repeat(3_000_000))).rejects.toMatchObject({ code: 'too_large' });
  expect(await read('<p>Small')).toBe('Small\n\n');
});

it('ends the reading of a file that takes too long', async () => {
  await expect(readerWith({ seconds: 0.001 })('<p>Slow')).rejects.toMatchObject({
    code: 'timeout',
  });
});
