import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { Config } from '#platform/config';

it('documents exactly the variables that the code reads', () => {
  const firstCells = readFileSync('docs/configuration.md', 'utf8').match(/^\| `[^|]*/gm);
  const documented = firstCells.join().match(/[A-Z][A-Z\d_]+/g);

  expect(documented.sort()).toEqual([...new Config({}).variableNames].sort());
});
